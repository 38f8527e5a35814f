import csv
import json
import random

import pytest
from click.testing import CliRunner

from gisplan.cli import main
from gisplan.study import conduct


def write_instance(path, targets=12, seed=0, **keys):
    rng = random.Random(seed)
    xy_km = [[4, 4]] + [[rng.uniform(0, 8), rng.uniform(0, 8)] for _ in range(targets)]
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps({"xy_km": xy_km} | keys))
    return path


def read_rows(folder, name="results.csv"):
    with (folder / name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def but_seconds(rows):
    return [row | {"seconds": None} for row in rows]


def gisplan(*words, code=0):
    """Run a command in this process and on little effort, unless `words` say otherwise."""
    command, *rest = map(str, words)
    place = [] if "--scheduler" in rest else ["--workers", "1"]
    result = CliRunner().invoke(
        main,
        [command, *place, "--iterations", "300", "--seeds", "2", *rest],
        catch_exceptions=False,
    )
    assert result.exit_code == code, result.output
    return result


@pytest.fixture
def instance(tmp_path):
    return write_instance(tmp_path / "town.json")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def performed(monkeypatch):
    """The runs that are solved in this process."""
    runs, perform = [], conduct.perform

    def record(problem, run, solver):
        runs.append(run)
        return perform(problem, run, solver)

    monkeypatch.setattr(conduct, "perform", record)
    return runs


@pytest.fixture(autouse=True)
def figures(monkeypatch, request):
    """The figures by file name. Drawing is slow, so only tests that ask for `drawn` draw."""
    from matplotlib.figure import Figure

    saved, save = {}, Figure.savefig

    def keep(figure, path, **options):
        saved[path.name] = figure
        if "drawn" in request.fixturenames:
            save(figure, path, **options)

    monkeypatch.setattr(Figure, "savefig", keep)
    return saved


@pytest.fixture
def drawn():
    """Really write the plots."""
