"""Data flows one way, and so do imports."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
COMMON = {"errors", "files", "spreadsheet", "stored"}
# What each part of gisplan may import from gisplan, besides itself and COMMON.
MAY_IMPORT = {
    "layers": set(),
    "roads": {"layers"},
    "airspace": {"layers"},
    "export": {"mission", "palette", "layers.shapes"},
    "webmap": {"mission", "palette"},
}


def imports(folder):
    """The full name of everything that is imported in `folder`, at any depth."""
    files = list(folder.rglob("*.py"))
    assert files
    for node in (node for file in files for node in ast.walk(ast.parse(file.read_bytes()))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_the_solver_needs_only_numpy_and_numba():
    used = {name.split(".")[0] for name in imports(ROOT / "solver/asaln")}
    assert used - sys.stdlib_module_names <= {"asaln", "numpy", "numba"}


@pytest.mark.parametrize("part", MAY_IMPORT)
def test_a_part_imports_only_what_lies_before_it(part):
    ours = [name for name in imports(ROOT / "gisplan" / part) if name.startswith("gisplan.")]
    allowed = tuple(f"gisplan.{name}." for name in {part, *COMMON, *MAY_IMPORT[part]})
    assert [name for name in ours if not f"{name}.".startswith(allowed)] == []


def test_only_the_command_line_knows_click_and_rich():
    parts = [path.parent for path in (ROOT / "gisplan").glob("*/__init__.py")]
    users = {
        part.name
        for part in parts
        for name in imports(part)
        if name.startswith(("click", "rich", "gisplan.cli"))
    }
    assert users == {"cli"}


def test_help_loads_no_heavy_library():
    code = "import sys, gisplan.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    heavy = {"numba", "pandas", "geopandas", "osmnx", "scipy", "shapely", "matplotlib", "pyproj"}
    assert not heavy.intersection(loaded)
