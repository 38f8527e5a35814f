"""Times of day and windows on the page."""

from pathlib import Path

import gisplan


def test_the_page_shows_times_of_day_and_a_targets_window(visit):
    reader = visit(gisplan.load(Path(__file__).parents[1] / "fixtures/format2/plan.gpkg"))
    assert reader.page.locator(".gp-clock").inner_text() == "7:30:00"
    assert reader.page.locator(".gp-axis span").first.inner_text() == "7:30"
    reader.page.get_by_role("combobox", name="target").fill("T1")
    reader.page.keyboard.press("Enter")
    assert "from 7:45:00 until 8:00:00" in reader.page.locator(".gp-card").first.inner_text()
    assert not reader.errors
