"""Run the benchmarks and print their tables as Markdown."""

import os
from importlib import import_module
from pathlib import Path

import click

PARTS = ("paper", "tours", "field", "scale", "startup", "city", "roads", "webmap", "operators")


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
def main(parts: tuple[str, ...]) -> None:
    """Run the PARTS named, or all of them, on the data in GISPLAN_TEST_DATA."""
    data = Path(os.environ.get("GISPLAN_TEST_DATA", "../shared")).resolve()
    if not (data / "instances").is_dir():
        raise click.UsageError(f"{data} holds no instances. Set GISPLAN_TEST_DATA.")
    for part in parts or PARTS:
        print(f"## {part}\n\n{import_module(f'benchmarks.{part}').run(data)}\n", flush=True)


if __name__ == "__main__":
    main()
