"""Destroy operators that change where the truck parks. Each is False if it found nothing to do."""

from asaln.kernel.chance import any_sortie, any_target, below, uniform
from asaln.kernel.docking import begin_docking
from asaln.kernel.halting import find_leg
from asaln.kernel.jit import kernel
from asaln.kernel.removal import remove_strings_near
from asaln.kernel.sorties import undock
from asaln.kernel.state import HALTS, NEVER, NONE, State
from asaln.kernel.stops import open_halt
from asaln.kernel.vacancy import try_dock

_MOST_GATHERED = 10


@kernel
def open_site(s: State) -> bool:
    """Halt at a site near a target, and free what is near it to make use of the halt.

    Greedy insertion seldom opens a site by itself, as no single target pays for it.
    """
    seed = any_target(s)
    sites, index = s.model.sites[seed], s.plan.nodes[seed].sortie
    if not sites.size or s.plan.totals.halt_slots >= HALTS:
        return False
    if s.model.may_land_later and index != NONE:
        undock(s, index)
    site = sites.points[below(s, sites.size)]
    begin_docking(s, NONE, NEVER)
    after = find_leg(s, site, seed)
    if after == NONE:
        return False
    s.offered_halt = open_halt(s, site, after)
    remove_strings_near(s, seed, 1 + below(s, _MOST_GATHERED))
    return True


@kernel
def move_end(s: State) -> bool:
    """Let a sortie take off or land at a new halt, next to the stop where it did.

    So a loop becomes a flight between two sites, neither of which would pay alone.
    """
    index = any_sortie(s)
    if index == NONE or s.plan.totals.halt_slots >= HALTS:
        return False
    sortie, lands = s.plan.sorties[index], uniform(s) < 0.5
    launch, land, legs = sortie.launch, sortie.land, sortie.legs
    target, beside = (sortie.last, land) if lands else (sortie.first, launch)
    outward = launch == land or uniform(s) < 0.5
    after, sites = beside if lands == outward else s.plan.nodes[beside].prev, s.model.sites[target]
    if after == NONE or s.plan.nodes[after].next == NONE or not sites.size:
        return False
    undock(s, index)
    halt = s.offered_halt = open_halt(s, sites.points[below(s, sites.size)], after)
    try_dock(s, index, launch if lands else halt, halt if lands else land, legs + 1)
    remove_strings_near(s, target, below(s, 1 + below(s, _MOST_GATHERED)))
    return True
