"""The rules that need no clock: who visits what, and where sorties may start and end."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence

from asaln.errors import InputError
from asaln.problem import Problem, sight_km
from asaln.settings import Settings, loops_only
from asaln.solution import Route, Sortie

SLACK_KM = 1e-9  # rounding, not leniency


def require(holds: object, rule: str) -> None:
    """Refuse a plan that breaks `rule`."""
    if not holds:
        raise InputError(f"The plan is not valid: {rule}.")


def check_fleet(settings: Settings, routes: Sequence[Route]) -> None:
    """A truck drives at most one route a day."""
    require(
        all(1 <= route.day <= (settings.days or route.day) for route in routes),
        "it has more routes than trucks and days",
    )
    require(all(1 <= route.truck <= settings.trucks for route in routes), "there is no such truck")
    shifts = {(route.truck, route.day) for route in routes}
    require(len(shifts) == len(routes), "a truck has two routes on one day")


def check_visits(problem: Problem, routes: Sequence[Route], unserved: Collection[int]) -> None:
    """Every target is served once, by a vehicle that may serve it, or is listed as unserved."""
    driven = [stop for route in routes for stop in route.stops[1:-1] if stop not in problem.sites]
    flown = [target for route in routes for sortie in route.sorties for target in sortie.targets]
    require(
        Counter([*driven, *flown, *unserved]) == Counter(range(1, problem.size + 1)),
        "every target must appear exactly once",
    )
    require(set(driven).isdisjoint(problem.drone_only), "a truck visits a drone-only target")
    require(set(flown).isdisjoint(problem.truck_only), "a drone visits a truck-only target")


def check_route(problem: Problem, route: Route) -> None:
    """The route's sorties fit its stops, its drones and its batteries."""
    settings, stops = problem.settings, route.stops
    require(len(stops) > 1 and stops[0] == stops[-1] == 0, "a route runs from base to base")
    require(
        settings.batteries is None or len(route.sorties) <= settings.batteries,
        "a truck flies more sorties than it has batteries",
    )
    aboard_from: defaultdict[int, int] = defaultdict(int)
    most = settings.max_targets_per_sortie or problem.size
    for sortie in sorted(route.sorties, key=lambda sortie: (sortie.launch, sortie.land)):
        require(0 <= sortie.launch <= sortie.land < len(stops), "a sortie is off its route")
        require(1 <= sortie.drone <= settings.drones, f"there is no drone {sortie.drone}")
        require(1 <= len(sortie.targets) <= most, "a sortie has no targets or too many")
        require(aboard_from[sortie.drone] <= sortie.launch, "a drone takes off while in the air")
        require(
            all(stops[end] not in problem.no_launch for end in (sortie.launch, sortie.land)),
            "a sortie starts or ends where none may",
        )
        aboard_from[sortie.drone] = sortie.land
        _check_landing(problem, route, sortie)
    _check_paper_rules(problem, route)


def _check_landing(problem: Problem, route: Route, sortie: Sortie) -> None:
    settings, is_loop = problem.settings, sortie.launch == sortie.land
    require(is_loop or not loops_only(settings), "a sortie does not land where it took off")
    require(not is_loop or settings.land_at != "later", "a sortie lands where it took off")
    if settings.sight_m is not None:
        furthest_km = sight_km(problem)[route.stops[sortie.launch], list(sortie.targets)].max()
        require(furthest_km <= settings.sight_m / 1000 + SLACK_KM, "a sortie goes out of sight")


def _check_paper_rules(problem: Problem, route: Route) -> None:
    if problem.settings.rules != "paper":
        return
    require(max(route.stops) <= problem.size, "launch sites need the field rules")
    ends = {(sortie.launch, sortie.land) for sortie in route.sorties}
    drones = {sortie.drone for sortie in route.sorties}
    require(
        all(0 < launch < land < len(route.stops) - 1 for launch, land in ends),
        "a sortie must join two different targets of the truck",
    )
    require(len(ends) == len(route.sorties), "two sorties join the same two stops")
    require(len(drones) == len(route.sorties), "a drone flies twice")
