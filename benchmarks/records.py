"""Keep the best plans known for the generated squares."""

import json
from pathlib import Path
from typing import Any

import click

from benchmarks.cases import BEST, SQUARES, data_folder, square
from gisplan import __version__

_NAME = click.Choice(SQUARES)


@click.group(help=__doc__)
def main() -> None:
    pass


@main.command()
@click.argument("names", nargs=-1, type=_NAME, metavar="[NAMES]...")
@click.option("--seed", type=click.IntRange(0), default=100, show_default=True)
@click.option("--steps-per-target", type=click.IntRange(1), default=60_000, show_default=True)
@click.option("--workers", type=click.IntRange(1), help="Cores to use; by default all.")
def search(names: tuple[str, ...], seed: int, steps_per_target: int, workers: int | None) -> None:
    """Run gisplan on the squares named, or on all, and keep each plan that is a record."""
    for name in names or SQUARES:
        case = square(data_folder(), name)
        steps = steps_per_target * (len(case.instance["xy_km"]) - 1)
        plan = case.solve(seed=seed, iterations=steps, workers=workers).to_dict()
        _keep(name, plan, f"gisplan {__version__}, --seed {seed} --iterations {steps}")


@main.command()
@click.argument("name", type=_NAME, metavar="NAME")
def instance(name: str) -> None:
    """Print a square's instance JSON."""
    print(json.dumps(square(data_folder(), name).instance))


@main.command()
@click.argument("name", type=_NAME, metavar="NAME")
@click.argument("plan", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--made-by", required=True, help="Whose plan it is, and how it was found.")
def offer(name: str, plan: Path, made_by: str) -> None:
    """Keep a plan JSON from any solver, if it is valid and a record."""
    try:
        _keep(name, json.loads(plan.read_bytes()), made_by)
    except (ValueError, KeyError, TypeError) as error:
        raise click.UsageError(f"{plan} is no valid plan for {name}: {error}") from None


def _keep(name: str, plan: dict[str, Any], made_by: str) -> None:
    case = square(data_folder(), name)
    cost = case.check(plan)
    if cost > case.reference - 1e-6:
        print(f"{name}: {cost:.4f} does not beat {case.reference:.4f}")
        return
    record = {"format": 1, "cost": cost, "made_by": made_by, "routes": plan["routes"]}
    text = json.dumps(record, separators=(",", ":")) + "\n"
    (BEST / f"{name}.json").write_bytes(text.encode())
    print(f"{name}: {cost:.4f} is a record; it was {case.reference:.4f}", flush=True)


if __name__ == "__main__":
    main()
