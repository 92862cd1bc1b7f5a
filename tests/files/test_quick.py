"""The short cut for clean text gives exactly what the careful path gives."""

import io
import warnings
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mediation_core import read_data
from mediation_core.files import quick

ODD = [
    *["", " ", "NA", "na", "nan", ".", "-", "None", "TRUE", "false", "inf", "-Infinity", "1e400"],
    *["1.234", "1,234", "1,2", "1.5", "2,5", "1.", ".5", "+3", "007", "1e5", "1 234", "0x10"],
    *[
        " 4",
        "4 ",
        "1_0",
        "−2",
        "(2)",
        "-99",
        "1e",
        "1d3",
        "9" * 20,
        "٣",
        "Mean",
        "5 - Very",
        "\xa0",
    ],
    *['"3"', '"a,b;c"', '"a\nb"', 'a"b', '"a"b', '"a" ', ' "a"', '""', '"', '"a ""b"" ,"', "\t7"],
    *['"a', 'a"', "2,1"],
]


def outcome(content, **options):
    try:
        with warnings.catch_warnings(action="ignore"):
            return read_data(io.StringIO(content), **options)
    except ValueError as error:
        return str(error)


def table(rng, mark, kinds):
    makers = {
        "id": lambda i: f"P{i}",
        "group": lambda i: rng.choice(["a", '"b c"', "NA", ""]),
        "rating": lambda i: rng.choice([*"12345", ""]),
        "count": lambda i: str(rng.integers(2000)),
        "time": lambda i: f"{rng.uniform(1, 9):.3f}".replace(".", mark),
        "score": lambda i: repr(rng.normal()).replace(".", mark),
        "empty": lambda i: "",
    }
    names = [f"{kind}{j}" for j, kind in enumerate(kinds)]
    return [names, *([makers[kind](i) for kind in kinds] for i in range(20))]


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(
    seed=st.integers(0, 10**6),
    style=st.sampled_from([",.", ";,", ";.", "\t.", "\t,"]),
    kinds=st.lists(
        st.sampled_from(["id", "group", "rating", "count", "time", "score", "empty"]),
        min_size=2,
        max_size=5,
    ),
    slips=st.lists(st.sampled_from([*ODD, "short", "long", "blank", "header"]), max_size=2),
    has_decimal=st.booleans(),
)
def test_both_paths_agree(seed, style, kinds, slips, has_decimal):
    rng = np.random.default_rng(seed)
    rows = table(rng, style[1], kinds)
    for slip in slips:
        i, j = rng.integers(1, len(rows)), rng.integers(len(kinds))
        whole = {"short": rows[i][:-1], "long": [*rows[i], "1"], "blank": [], "header": rows[0]}
        rows[i] = whole.get(slip, [*rows[i][:j], slip, *rows[i][j + 1 :]])
    content = "".join(style[0].join(row) + "\n" for row in rows)
    options = {"decimal": style[1]} if has_decimal else {}
    careful = outcome(content, **options)
    with mock.patch.object(quick, "HEAD", 10):
        fast = outcome(content, **options)
    if isinstance(careful, str):
        assert fast == careful
    else:
        pd.testing.assert_frame_equal(fast, careful, check_exact=True)
        assert fast.attrs == careful.attrs


@pytest.mark.parametrize("style", [",.", ";,", ";.", "\t."])
def test_a_clean_file_takes_the_short_cut(style, monkeypatch):
    monkeypatch.setattr(quick, "HEAD", 10)
    rows = table(np.random.default_rng(0), style[1], ["id", "group", "rating", "score"])
    content = "".join(style[0].join(row) + "\n" for row in rows)
    assert quick.read(content, style[0], None)[1] == style[1]


def test_a_long_row_and_a_short_one_never_cancel_out(monkeypatch):
    monkeypatch.setattr(quick, "HEAD", 5)
    for long in range(10, 30):
        rows = [f"{i},{i % 3},{i % 7}" for i in range(40)]
        rows[long], rows[6] = rows[long] + ",1", "6,0"
        assert quick.read("\n".join(["id,a,b", *rows, ""]), ",", None) is None


@pytest.mark.parametrize("early", [["1,3", "2,4"], ["1", "1,5"]])
def test_ticked_answers_that_begin_like_decimals_stay_text(early):
    answers = [*early * quick.HEAD, "2", "1,3"]
    content = "".join(f"{i};{answer}\n" for i, answer in enumerate(answers))
    assert outcome("id;ticked\n" + content)["ticked"].tolist() == answers


@pytest.mark.parametrize("mark", ".,")
def test_early_numbers_in_a_column_of_words_do_not_settle_the_mark(mark, monkeypatch):
    notes = ["fine", *[f"37{mark}25"] * quick.HEAD, *["fine"] * 2 * quick.HEAD]
    amounts = [f"1{mark}234", "950"]
    content = "amount;note\n" + "".join(f"{amounts[i % 2]};{v}\n" for i, v in enumerate(notes))
    fast = outcome(content)
    monkeypatch.setattr(quick, "read", lambda *_: None)
    pd.testing.assert_frame_equal(fast, outcome(content))
