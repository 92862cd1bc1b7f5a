"""Small files with ordinary slips. Each must give the indirect effect of its clean form."""

from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest

from mediation_core import read_data

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

CASES = Path(__file__).with_name("cases")


def indirect(data):
    x, m, y = data[["x", "m", "y"]].dropna().to_numpy(dtype=float).T
    return np.polyfit(x, m, 1)[0] * np.linalg.lstsq(np.c_[m, x, x * 0 + 1], y, rcond=None)[0][0]


@pytest.mark.parametrize(
    ("name", "warning", "options", "effect"),
    [
        ("summary-rows.csv", r"skip_rows=\[33, 34, 35, 36\]", {}, 1.832),
        ("summary-rows-short.csv", r"skip_rows=\[33, 34, 35\]", {}, 1.832),
        ("tick-all-that-apply.csv", "decimal=", {}, 1.826),
        ("tick-all-that-apply.csv", None, {"decimal": "."}, 1.826),
        ("missing-code.csv", None, {"missing": -66}, 1.911),
        ("non-answer-label.sav", "6 .'weiß nicht'. in 'm'", {}, 0.511),
        ("non-answer-label.sav", None, {"missing": "weiß nicht"}, 1.313),
        ("write-table.txt", None, {}, 1.832),
        ("anchored-scale.csv", None, {}, 1.541),
        ("bad-date.sav", None, {}, 1.832),
        ("numbered-items.csv", None, {}, 1.832),
    ],
)
def test_case(name, warning, options, effect):
    with pytest.warns(UserWarning, match=warning) if warning else nullcontext():
        data = read_data(CASES / name, **options)
    assert len(data) == 30
    assert indirect(data) == pytest.approx(effect, abs=0.0005)


def test_a_group_named_na():
    with pytest.warns(UserWarning, match="not_missing"):
        groups = read_data(CASES / "group-named-na.csv")["x"]
    assert groups.value_counts().to_dict() == {"PA": 10, "NA": 10, "Neutral": 10}
