"""The problems that a study solves: layers, instance files and generated squares."""

import hashlib
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from asaln import Problem, Settings
from asaln.progress import Reporter, silent
from asaln.settings import flag, updated
from asaln.squares import square_km
from gisplan.errors import InputError
from gisplan.planning.options import INPUTS, Options, declared
from gisplan.storage.instance import read_instance
from gisplan.storage.versions import naming_file, read_text
from gisplan.study.grid import spelled
from gisplan.study.runs import Run, Search


@dataclass(frozen=True, eq=False)
class Case:
    """A prepared problem, and its name in tables.

    A layer's launch sites and sight depend on the settings, so it has `prepare` to give the case
    for others. `variants` are those prepared so far.
    """

    name: str
    problem: Problem
    prepare: Callable[[Settings], Problem] | None = None
    variants: dict[int, "Case"] = field(default_factory=dict)

    @cached_property
    def digest(self) -> str:
        """Identifies the problem but for its settings, whatever file it came from."""
        digest = hashlib.sha256()
        for each in fields(Problem):
            value = getattr(self.problem, each.name)
            if each.name == "settings" or (value is None and "since" in each.metadata):
                continue  # so a study from before a field existed knows its inputs again
            digest.update(each.name.encode())
            if isinstance(value, np.ndarray):
                digest.update(value.data)
            else:
                digest.update(
                    repr(
                        sorted(value) if value and isinstance(value, frozenset) else value
                    ).encode()
                )
        return digest.hexdigest()[:16]

    def run(self, algorithm: str, seed: int, search: Search, **changes: Any) -> Run:
        """One solve, labelled with this case's name and the settings that it `changes`."""
        labels = {"input": self.name} | {name: spelled(value) for name, value in changes.items()}
        settings = updated(self.problem.settings, changes)
        case = self
        if self.prepare and (problem := self.prepare(settings)) is not self.problem:
            case = self.variants.setdefault(id(problem), Case(self.name, problem))
        return Run(case.digest, settings, algorithm, seed, search, labels=labels)


def square_case(scale: str, number: int, settings: Settings) -> Case:
    """One of the paper's squares; the same scale and number always give the same targets."""
    problem = Problem.from_points(square_km(scale, number), settings=settings)
    return Case(f"{scale}-{number}", problem)


def read_cases(
    paths: Sequence[Path],
    changes: Mapping[str, Any],
    options: Options,
    progress: Reporter = silent,
    taken: Collection[str] = (),
) -> list[Case]:
    """Prepare each file once, and name it by its stem unless that is shared or `taken`.

    `changes` are to the settings; `options`, which have them already, are for layers.
    """
    paths = list(dict.fromkeys(paths))
    layers = [path for path in paths if not _is_instance(path)]
    for_layers = declared(Options, *INPUTS).values()
    given = [flag(each.name) for each in for_layers if getattr(options, each.name) != each.default]
    if given and not layers:
        raise InputError(
            f"Only a layer of targets takes {', '.join(given)}; instance files and "
            "squares bring their own distances. Leave that out."
        )
    stems = Counter(path.stem for path in paths)
    cases = []
    for path in paths:
        name = path.stem if stems[path.stem] == 1 and path.stem not in taken else str(path)
        if path in layers:
            prepare = _preparer(path, options, progress)
            cases.append(Case(name, prepare(options.settings), prepare))
        else:
            problem = read_instance(path)
            cases.append(Case(name, replace(problem, settings=updated(problem.settings, changes))))
    return cases


def _preparer(path: Path, options: Options, progress: Reporter) -> Callable[[Settings], Problem]:
    """Reads the roads once for each choice of launch sites, sight and heights."""
    from gisplan.planning.heights import depend_on  # slow to import; only layers need these
    from gisplan.planning.scene import prepare
    from gisplan.planning.sites import siting

    problems: dict[Any, Problem] = {}

    def problem_for(settings: Settings) -> Problem:
        changed = replace(options, settings=settings)
        if (key := (siting(changed), settings.sight_m, depend_on(changed))) not in problems:
            problems[key] = prepare(path, changed, progress).problem
        return problems[key]

    return problem_for


def _is_instance(path: Path) -> bool:
    if path.suffix.lower() != ".json":
        return False
    with naming_file(path):
        text = read_text(path)
    return not any(f'"{key}"' in text for key in ("features", "coordinates"))  # or it is GeoJSON
