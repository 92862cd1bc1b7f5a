"""The book as a whole."""

import subprocess
import sys
from pathlib import Path

import pytest

RELEASED = (Path(__file__).parent / "released_pages.txt").read_text("utf-8").split()


@pytest.mark.parametrize("address", RELEASED)
def test_a_released_address_still_leads_to_a_page(browser, site, address):
    page = browser.new_page(offline=True)
    page.goto((site / address).as_uri(), wait_until="commit")
    page.locator("article h1").first.wait_for()
    assert page.title()
    page.close()


def test_index_leads_to_the_front_page(visit, site):
    page = visit((site / "book" / "index.html").as_uri())
    page.goto((site / "index.html").as_uri(), wait_until="commit")
    page.wait_for_url("**/book/index.html")
    assert page.locator("article h1").first.is_visible()


def test_search_finds_a_chapter_offline(visit, site):
    page = visit((site / "search.html").as_uri() + "?q=jackknife")
    page.locator("#search-results a[href*='06-jackknife-and-bootstrap']").first.wait_for()
    assert [problem for problem in page.problems if problem.startswith("outside")] == []


def test_the_wheel_that_the_site_names_installs_and_has_the_stored_runs(site, tmp_path):
    (wheel,) = (site / "package").glob("*.whl")
    assert f"package/{wheel.name}[chapters]" in (site / "book" / "running.html").read_text("utf-8")
    install = ["-m", "pip", "install", "--no-deps", "--no-index", "--target", tmp_path, wheel]
    subprocess.run([sys.executable, *install], check=True, capture_output=True)
    code = "from mediation_core.studies import stored; stored.load('chen'); print(stored.FOLDER)"
    found = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, check=True, capture_output=True
    )
    assert Path(found.stdout.decode().strip()).is_relative_to(tmp_path)


def test_a_figure_can_be_enlarged_on_a_phone(visit, site):
    page = visit((site / "book" / "16-which-interval.html").as_uri())
    page.set_viewport_size({"width": 360, "height": 740})
    figure = page.locator(".mc-captioned").first
    fitted = figure.locator("img").bounding_box()["width"]
    figure.get_by_role("button", name="Enlarge").click()
    assert figure.locator("img").bounding_box()["width"] > 1.5 * fitted
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
