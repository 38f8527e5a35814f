import re
from statistics import fmean

import numpy as np
import pytest
from pandas import DataFrame

from asaln import Problem, Settings
from asaln.algorithms import ALGORITHMS
from gisplan.errors import GisplanWarning, InputError
from gisplan.study import published
from gisplan.study.cases import Case, square_case
from gisplan.study.convergence import mean_curve, steps_to_converge
from gisplan.study.experiments import STEPS, experiments, hundred_targets
from gisplan.study.runs import Search
from tests.study.conftest import gisplan, read_rows, write_instance


def table(text, title=None):
    """The cells of a Markdown table, by row."""
    text = text.split(f"## {title}\n")[1].split("##")[0] if title else text
    header, _, *rows = (
        [cell.strip() for cell in line.split("|")[1:-1]]
        for line in text.splitlines()
        if line.startswith("|")
    )
    return [dict(zip(header, row, strict=True)) for row in rows]


def mean_cost(rows, **wanted):
    return fmean(float(row["cost"]) for row in rows if wanted.items() <= row.items())


def assert_labelled(figures):
    for axes in (axes for figure in figures.values() for axes in figure.axes):
        assert re.search(r"\(.+\)$|steps$", axes.get_xlabel())
        assert re.search(r"\(.+\)$", axes.get_ylabel())


def test_a_sweep_plots_each_setting_and_the_front_with_units(instance, out, figures, drawn):
    words = ("--vary", "hour_cost=0,100", "--vary", "batteries=1,none", "--rules", "field")
    gisplan("sweep", instance, *words, "-o", out)
    plots = {path.name for path in out.glob("*.png") if path.read_bytes().startswith(b"\x89PNG")}
    assert plots == {"hour_cost.png", "batteries.png", "front.png"}
    assert_labelled(figures)


def test_a_line_passes_through_the_means(instance, out, figures):
    gisplan("sweep", instance, "--vary", "drones=3,0,1", "--iterations", 5, "-o", out)
    line = figures["drones.png"].axes[0].lines[0]
    means = [[drones, mean_cost(read_rows(out), drones=str(drones))] for drones in (0, 1, 3)]
    assert line.get_xydata() == pytest.approx(np.array(means))


def test_the_legend_names_the_parts_of_the_cost_and_fits_the_picture(instance, out, figures, drawn):
    gisplan("sweep", instance, "--vary", "drones=0,3", "-o", out)
    figure = figures["drones.png"]
    figure.draw_without_rendering()
    (legend,) = figure.legends
    assert [text.get_text() for text in legend.texts] == ["total", "truck", "drones"]
    place = legend.get_window_extent()
    assert figure.axes[-1].get_window_extent().x1 <= place.x0 < place.x1 <= figure.bbox.x1


def test_compare_tables_and_plots_every_algorithm(instance, out, figures):
    shown = table(gisplan("compare", instance, "-o", out).stdout)
    rows = read_rows(out)
    best = min(float(row["cost"]) for row in rows)
    assert [line["algorithm"] for line in shown] == list(ALGORITHMS)
    for line, curve in zip(shown, figures["convergence.png"].axes[0].lines, strict=True):
        cost = mean_cost(rows, algorithm=line["algorithm"])
        assert (line["cost"], line["gap"]) == (f"{cost:.2f}", f"{cost / best - 1:z.2%}")
        assert curve.get_ydata()[-1] == pytest.approx(cost)
    assert_labelled(figures)


def test_compare_generates_squares_and_keeps_their_curves(out):
    words = ("--squares", "small,large", "--instances", 2, "--algorithm", "nncs,asaln")
    gisplan("compare", *words, "--seeds", 1, "-o", out)
    runs = [
        (name, algorithm)
        for name in ("small-1", "small-2", "large-1", "large-2")
        for algorithm in ("nncs", "asaln")
    ]
    assert [(row["input"], row["algorithm"]) for row in read_rows(out)] == runs
    curves = read_rows(out, "convergence.csv")
    assert {(row["input"], row["algorithm"]) for row in curves} == set(runs)


def test_an_algorithm_that_leaves_targets_out_sets_no_gap(tmp_path, out):
    instance = write_instance(tmp_path / "a.json", drone_only=[1, 2, 3])
    words = ("--algorithm", "asaln,truck-only", "--allow-unserved", "--seeds", 1, "-o", out)
    assert [line["gap"] for line in table(gisplan("compare", instance, *words).stdout)] == [
        "0.00%",
        "–",
    ]


def test_convergence_ticks_are_plain_numbers(instance, out, figures, drawn):
    gisplan("compare", instance, "--algorithm", "asaln", "-o", out)
    ticks = [tick for axes in figures["convergence.png"].axes for tick in axes.get_xticklabels()]
    assert ticks
    for tick in ticks:
        assert float(tick.get_text().replace(",", "")) == pytest.approx(tick.get_position()[0])


def test_a_comparison_with_no_plan_at_all_is_still_reported(instance, out, drawn):
    result = gisplan("compare", instance, "--max-hours", 0.001, "--algorithm", "asaln", "-o", out)
    assert table(result.stdout)[0]["note"] == "no valid plan"


def test_a_mean_curve_starts_with_the_last_first_plan_and_holds_each_cost():
    early, late = np.array([[0, 0, 10], [4, 0, 6.0]]), np.array([[2, 0, 20], [8, 0, 2.0]])
    costs = mean_curve([early, late], 0, np.array([1, 2, 4, 7, 9]))
    assert costs == pytest.approx([np.nan, 15, 13, 13, 4], nan_ok=True)


def test_convergence_is_the_first_step_within_one_percent():
    history = ((0, 0.0, 200.0), (10, 0.1, 101.5), (20, 0.2, 100.9), (30, 0.3, 100.0))
    runs = DataFrame([{"history": history, "steps": 50, "seconds": 1.0, "cost": 100.0}])
    assert steps_to_converge(runs) == 20


def test_the_experiments_make_every_table_and_figure(tmp_path, out, figures, performed):
    real = write_instance(tmp_path / "city.json", targets=100)
    words = ("--instances", 1, "--seeds", 1, "--iterations", 40, "-o", out)
    shown, rows = gisplan("experiments", real, *words).stdout, read_rows(out)
    assert set(figures) == {f"figure{number}.png" for number in (10, 11, 12, 13)}
    assert_labelled(figures)
    assert {run.start_share for run in performed} == {None, 0.25, 0.35, 0.45, 0.55, 0.65}
    assert len(performed) == len(rows) - 2  # the default fleet is in Figures 10, 12 and 13

    ours = mean_cost(rows, input="large-1", algorithm="paper")
    assert table(shown, "Table 4: cost ($)")[2]["paper"] == f"{ours:.2f} (174.89)"
    ours = mean_cost(rows, experiment="figure 12", drones="9") / mean_cost(rows, drones="3") - 1
    assert table(shown, "Figure 12: from first to last")[0]["change"] == f"{ours:z.1%} (-13.5%)"


@pytest.mark.parametrize("search", [Search(), Search(iterations=7), Search(time_limit=1)])
def test_the_users_effort_replaces_that_of_every_algorithm(search):
    case = square_case("large", 1, Settings())
    for run in experiments([case], case, range(1), search).runs:
        default = Search(iterations=STEPS.get(run.algorithm))
        assert run.search == (search if search.iterations or search.time_limit else default)


def test_the_published_table_4_is_the_papers(shared):
    lines = (shared / "paper.txt").read_text(encoding="utf-8").splitlines()
    numbers = (re.findall(r"\t(\d+\.\d+)", line) for line in lines)
    printed = [tuple(map(float, row[:8])) for row in numbers if len(row) == 10]
    kept = []
    for scale, costs in published.COSTS.items():
        searches = [(costs[name], seconds) for name, seconds in published.SECONDS[scale].items()]
        kept.append([costs["truck-only"], costs["nncs"], *(c for pair in searches for c in pair)])
    assert np.array(kept) == pytest.approx(np.reshape(printed, (3, 5, 8)).mean(axis=1))


def test_a_hundred_targets_are_drawn_from_those_that_both_vehicles_may_visit():
    line = [[km, 0] for km in range(161)]
    limits = {"drone_only": range(1, 21), "truck_only": range(21, 41), "no_launch": range(41, 99)}
    with pytest.warns(GisplanWarning, match="Taking 100"):
        drawn = hundred_targets(Case("line", Problem.from_points(line, **limits)))
    kilometres = drawn.truck_km[0, 1:]
    assert len(set(kilometres)) == 100
    assert kilometres.min() > 40
    assert drawn.no_launch == set(np.flatnonzero(kilometres < 99) + 1)


def test_too_few_reachable_targets_for_the_real_case_are_refused():
    problem = Problem.from_points([[km, 0] for km in range(111)], drone_only=range(1, 21))
    with pytest.raises(InputError, match="Only 90 targets"):
        hundred_targets(Case("line", problem))
