import pytest

import gisplan
from tests.planner import town


@pytest.fixture(scope="session")
def roads(tmp_path_factory):
    return town.write_roads(tmp_path_factory.mktemp("town") / "town.osm")


@pytest.fixture(scope="session")
def plan(roads):
    """`gisplan.plan` in the town, from a base at a crossing, with a short search."""

    def run(targets, **options):
        usual = {"roads": roads, "base": town.lonlat(400, 400), "iterations": 2000}
        return gisplan.plan(targets, **usual | options)

    return run
