"""The replication report, as a reader downloads it, against the results on record."""

from pathlib import Path

import pandas as pd
import pytest

from mediation_core import datasets

RECORD = pd.read_csv(Path(__file__).parent / "reproduced.csv")
KEY = ["source", "item"]


@pytest.fixture(scope="module")
def verdicts(visit, site):
    page = visit((site / "book" / "report" / "index.html").as_uri())
    with page.expect_download() as download:
        page.get_by_text("verdicts as CSV").last.click()
    assert Path(download.value.path()).read_bytes() == (site / "verdicts.csv").read_bytes()
    return pd.read_csv(site / "verdicts.csv")


def test_the_pages_list_the_verdicts_of_the_file(verdicts, visit, site):
    listed = []
    for name in ["caron-valois", "mackinnon", "chen", "held", "reverser"]:
        entries = visit((site / "book" / "report" / f"{name}.html").as_uri()).locator(
            "li[data-verdict]"
        )
        listed += entries.evaluate_all(
            "all => all.map(e => [e.firstChild.textContent, e.dataset.verdict])"
        )
    assert sorted(listed) == sorted(verdicts[["item", "verdict"]].to_numpy().tolist())


def test_the_five_sources_are_on_the_first_screen(visit, site):
    page = visit((site / "book" / "report" / "index.html").as_uri())
    page.set_viewport_size({"width": 1280, "height": 720})
    rows = page.locator("article table").first.locator("tbody tr")
    box = rows.last.bounding_box()
    assert rows.count() == 5 and box["y"] + box["height"] <= 720


def test_what_was_reproduced_still_is(verdicts):
    record = RECORD
    try:
        datasets.pnas2015()
    except FileNotFoundError:
        record = record[record["item"] != "PNAS2015"]
    both = record.merge(verdicts, on=KEY, how="left", suffixes=("_before", ""))
    held = (both["verdict"] == both["verdict_before"]) | (both["verdict"] == "reproduced")
    assert both.loc[~held, [*KEY, "verdict_before", "verdict"]].to_numpy().tolist() == []


def test_every_reproduced_result_is_on_record(verdicts):
    reproduced = verdicts[verdicts["verdict"].str.startswith("reproduced")]
    assert set(reproduced.set_index(KEY).index) <= set(RECORD.set_index(KEY).index)


def test_every_verdict_has_both_values_and_a_chapter(verdicts, site):
    assert verdicts.loc[:, :"chapter"].notna().all(axis=None)
    assert verdicts["source"].nunique() == 5
    assert all((site / "book" / f"{name}.html").exists() for name in verdicts["chapter"])
