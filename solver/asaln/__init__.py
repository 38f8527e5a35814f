"""ASALN: adaptive simulated annealing with large neighbourhoods, for trucks that carry drones."""

from asaln.errors import Error, InputError, InvalidPlanError, UnservedError
from asaln.evaluation import evaluate
from asaln.problem import Problem
from asaln.progress import Progress
from asaln.settings import Settings
from asaln.solution import Route, Solution, Sortie
from asaln.solver import solve

__all__ = [
    "Error",
    "InputError",
    "InvalidPlanError",
    "Problem",
    "Progress",
    "Route",
    "Settings",
    "Solution",
    "Sortie",
    "UnservedError",
    "evaluate",
    "solve",
]
