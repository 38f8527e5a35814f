"""Name the targets that a plan leaves out, with the reason and what would help."""

from collections import defaultdict
from collections.abc import Mapping

from gisplan.planning.scene import Scene


def explain(scene: Scene, reasons: Mapping[int, str]) -> dict[int, str]:
    """The solver's reasons, with what only the map knows."""
    explained = {}
    for target, reason in sorted(reasons.items()):
        cause = scene.restrictions.cause(target)
        explained[target] = _advice(scene, target, reason) + (f" It is {cause}." if cause else "")
    return explained


def listing(scene: Scene, reasons: Mapping[int, str]) -> str:
    """Every target left out, a line each, under its reason."""
    groups = defaultdict[str, list[str]](list)
    for target, reason in sorted(reasons.items()):
        cause = scene.restrictions.cause(target)
        line = scene.targets.label(target - 1) + (f": {cause}" if cause else "")
        groups[_advice(scene, target, reason)].append(f"    {line}")
    return "\n".join(f"  {advice}\n" + "\n".join(lines) for advice, lines in groups.items())


def _advice(scene: Scene, target: int, reason: str) -> str:
    problem, marked = scene.problem, target in scene.restrictions.marked
    if target in problem.drone_only and target in problem.truck_only:
        if marked:
            return "Neither vehicle may visit. Change the column that --vehicle-field names."
        return "Off-road inside a no-fly zone. Raise --truck-reach-m, or lower --no-fly-margin-m."
    advice = reason[:1].upper() + reason[1:].rstrip(".") + "."
    if target in problem.drone_only and not marked:
        advice += " A truck could go there with wider --roads or a larger --truck-reach-m."
    return advice
