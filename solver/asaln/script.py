"""Routes as one row of numbers, from which a kernel builds its plan."""

from collections.abc import Iterator, Mapping

from asaln.solution import Route


def script(routes: Mapping[int, Route]) -> Iterator[int]:
    """For each route its number, counts and stops; for each sortie its ends, count and targets.

    A sortie that lands at NONE is adrift near its launch, and the kernel chooses its dock.
    """
    for slot, route in routes.items():
        yield from (slot, len(route.stops) - 2, len(route.sorties), *route.stops[1:-1])
        for sortie in route.sorties:
            yield from (sortie.launch, sortie.land, len(sortie.targets), *sortie.targets)
