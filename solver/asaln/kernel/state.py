"""All that one chain of the search knows, as a single record that kernels pass by address.

Nodes 1 to n are the targets; each truck has two more for the base, its start and its end. Routes
and sorties are linked lists of nodes, so that a step costs the same on a plan of any size.
"""

from typing import Annotated

from asaln.kernel.records import Flag, Index, Short
from asaln.settings import MAX_TARGETS, MAX_TRUCKS

NONE = -1
NODES = MAX_TARGETS + 1 + 2 * MAX_TRUCKS
SORTIES = MAX_TARGETS + 2
NEIGHBOURS = 100
OPERATORS = 16
MEMORY = 4096
NEVER = 1e300  # the cost of what cannot be done
SLACK_S = 1e-7  # rounding allowed on a limit; tighter than the schedule's

Indices = Annotated[list[Index], NODES]


class Table:
    address: int
    width: int


class Model:
    """The problem. Costs are by the kilometre or the second."""

    targets: int
    drive_km: Table
    drive_time: Table  # in units of drive_time_s
    drive_time_s: float
    fly_km: Table
    hop_km: Table  # between a stop and a target
    far_km: float  # stands in for an infinite flight
    paper: bool
    timed: bool  # the length of the day costs money or has a limit
    trucks: int
    drones: int
    batteries: int
    sortie_targets: int
    endurance_s: float
    shift_s: float
    fly_s_km: float
    truck_dwell_s: float
    drone_dwell_s: float
    launch_s: float
    recovery_s: float
    truck_cost_km: float
    drone_cost_km: float
    cost_s: float
    driving_cost_km: float  # these two guide choices, with the crew's time counted in
    flying_cost_km: float
    unserved_cost: float
    violation_cost_s: float  # the first price of a broken limit
    neighbours: int
    hopeless: int  # targets that neither vehicle may visit
    may_drive: Annotated[list[Flag], NODES]
    may_fly: Annotated[list[Flag], NODES]
    may_dock: Annotated[list[Flag], NODES]
    near: Annotated[list[Annotated[list[Short], NEIGHBOURS]], MAX_TARGETS + 1]


class Node:
    """A stop has a `route`, a flown target a `sortie`, and a loose target neither."""

    next: Index
    prev: Index
    route: Index
    sortie: Index
    launches: Index  # the first of the sorties that take off here, loops included
    landings: Index  # the first of those that come from an earlier stop
    airborne: Index  # drones in the air as the truck leaves
    passing: Index  # those of them that took off earlier
    leg_km: float  # to the next node
    span_s: float  # from leaving the previous stop to leaving this one
    wait_s: float  # for the last drone to land
    float_s: float  # how much later the truck could leave without lengthening the day
    room_s: float  # how much later it could arrive before a drone overhead runs flat
    idle_s: float  # how long the least busy drone is idle during the loops


class Sortie:
    """Docked, it is part of a route's clock. Adrift, `launch` and `land` say where it last was."""

    first: Index
    last: Index
    count: Index
    route: Index
    launch: Index
    land: Index
    legs: Index  # driven between the two
    next_launch: Index  # at the same stop; for an unused sortie, the next unused one
    next_landing: Index
    lane: Index  # of a loop: which of the drones aboard flies it
    docked: bool
    inner_km: float  # from the first target to the last
    km: float
    takeoff_s: float
    spare_s: float  # how much later it could land without holding the truck
    excess_s: float  # beyond its endurance
    early_s: float  # before the truck, where the rules forbid that


class Route:
    sorties: int
    duration_s: float


class Totals:
    truck_km: float
    drone_km: float
    duration_s: float
    excess_s: float
    early_s: float
    overtime_s: float
    too_far: int  # counts, since sums of floats never return to exactly zero
    too_early: int
    too_long: int
    loose: int
    unused_sortie: int
    sortie_slots: int


class Plan:
    totals: Totals
    routes: Annotated[list[Route], MAX_TRUCKS]
    nodes: Annotated[list[Node], NODES]
    sorties: Annotated[list[Sortie], SORTIES]


class Stack:
    size: int
    items: Indices


class Marks:
    """A set that lists its members."""

    size: int
    items: Indices
    has: Annotated[list[Flag], NODES]


class Prices:
    """What the search pays for a second of each broken limit."""

    excess: float
    early: float
    overtime: float


class Place:
    """Where a target could go: after node `after` of a route, of `sortie`, or on a new sortie."""

    cost: float
    second_cost: float
    sortie: int
    after: int


class Dock:
    """Where a sortie could take off and land; `flipped` if it is then flown backwards."""

    cost: float
    launch: int
    land: int
    flipped: bool
    least_km: float  # no stop is nearer to the end that is not anchored


class Wheel:
    """Roulette selection among operators."""

    prior: Annotated[list[float], OPERATORS]
    weight: Annotated[list[float], OPERATORS]
    score: Annotated[list[float], OPERATORS]
    uses: Annotated[list[float], OPERATORS]
    total: float


class Tuning:
    """The fields of an `Algorithm` that kernels read."""

    strict: bool
    redock: float
    reaction: float
    period: int
    tabu: bool
    candidates: int  # for each move of a tabu search; 0 when annealing
    patience: int
    blink: float
    breadth: int


class State:
    model: Model
    tuning: Tuning
    prices: Prices
    random: int
    steps: int
    stalled: int  # moves since the last new best
    temperature: float
    blink: float  # the chance, in this step, that a place or a dock is overlooked
    broken_steps: Prices
    destroyers: Wheel
    repairers: Wheel
    place: Place
    dock: Dock
    plan: Plan
    saved: Plan  # what the step under way has overwritten
    best: Plan
    edited_nodes: Marks
    edited_sorties: Marks
    edited_routes: Marks
    stale: Marks  # stops whose clock is out of date
    pool: Stack  # loose targets that the step will put back
    string: Stack
    other_string: Stack
    scratch: Annotated[list[float], NODES]
    lanes_s: Annotated[list[float], NODES]  # how long each drone aboard is busy with loops
    met: Annotated[list[int], MEMORY]
    met_at: Annotated[list[float], MEMORY]  # the temperature then
