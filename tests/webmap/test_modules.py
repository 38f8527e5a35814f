"""The page's JavaScript modules, joined into one script."""

from graphlib import CycleError

import pytest

from gisplan.webmap import assets

COUNTER = """
let calls = 0;
const step = 2;
export function next() { return (calls += step); }
export const unit = "m";
"""
MAIN = """
import { next } from "./x.js";
const step = 10;
export const seen = [next(), next(), step, typeof calls, typeof unit];
"""


def test_a_module_sees_what_it_imports_and_nothing_else(readers):
    script = assets.bundle({"main.js": MAIN, "x.js": COUNTER})
    exported = readers(False).page.evaluate(script)
    assert exported == {"seen": [2, 4, 10, "undefined", "undefined"]}


def test_the_page_sees_no_name_of_a_module(visit, mission):
    reader = visit(mission)
    assert reader.text(".gp-counts") == "7 targets · 1 truck · 2 sorties"
    for name in ("unpackLine", "formats", "clockTime", "showPlan", "$exports"):
        assert reader.page.evaluate(f"typeof {name}") == "undefined", name


@pytest.mark.parametrize(
    "line",
    [
        'import counter from "./x.js";',
        'import * as counter from "./x.js";',
        'import { next as more } from "./x.js";',
        'import { map } from "leaflet";',
        'import "./x.js";',
        'const later = import("./x.js");',
        "export default 1;",
        "export let total = 0;",  # an importer would keep the first value
        "export const { a } = {};",
        'export { next } from "./x.js";',
    ],
)
def test_other_forms_of_import_and_export_are_refused(line):
    with pytest.raises(ValueError, match=r"main\.js: cannot bundle") as refusal:
        assets.bundle({"main.js": line, "x.js": COUNTER})
    assert line in str(refusal.value)


def test_a_comment_may_speak_of_import_and_export():
    line = "const a = 1; // no need to export this"
    assert line in assets.bundle({"main.js": line})


def test_a_private_name_cannot_be_imported():
    with pytest.raises(ValueError, match=r"no export of step in x\.js"):
        assets.bundle({"main.js": 'import { step } from "./x.js";', "x.js": COUNTER})


def test_a_circle_of_imports_is_refused():
    with pytest.raises(CycleError):
        assets.bundle({"main.js": MAIN, "x.js": 'import { seen } from "./main.js";' + COUNTER})
