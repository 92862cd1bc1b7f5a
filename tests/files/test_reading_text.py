import csv
import unicodedata

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mediation_core.files import grid, source
from mediation_core.files.reading import read_data

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

HEADER = "group,âge,score\n"
BODY = "café,21,1.5\ntea,34,-2.25\ntea,45,1234.5\ncafé,28,\ntea,30,4\ncafé,52,3.125\n"
CLEAN = HEADER + BODY
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
EXPECTED = pd.DataFrame(
    {
        "group": ["café", "tea", "tea", "café", "tea", "café"],
        "âge": [21, 34, 45, 28, 30, 52],
        "score": [1.5, -2.25, 1234.5, np.nan, 4, 3.125],
    }
)


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_data(path, **options)

    return write_and_read


SAME = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"]},
    "unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "old mac": CLEAN.replace("\n", "\r"),
    "decomposed accent": CLEAN.replace("é", unicodedata.normalize("NFD", "é"), 1),
    "decimal commas": EUROPEAN,
    "thousands points": EUROPEAN.replace("1234", "1.234"),
    "thousands spaces": EUROPEAN.replace("1234", "1\u00a0234"),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"'),
    "declared separator": "sep=;\n" + EUROPEAN,
    "blanks between fields": CLEAN.replace(",\n", ",NA\n").replace(",", "   "),
    "title": "Study 2, wave 1\n\nExported:,2024\n" + CLEAN,
    "padded title": "Study 2;;\n;;\n" + EUROPEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n  \n"),
    "spaces": CLEAN.replace(",", " , ").replace("tea", '"tea"').replace("\n", " \n"),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "true minus": CLEAN.replace("-", "−"),
    "bracketed minus": CLEAN.replace("-2.25", "(2.25)"),
    "repeated header": CLEAN.replace("tea,45", HEADER + "tea,45"),
    "qualtrics": HEADER + 'Drink?,"How old,\nin years?",1\n' + '"{""ImportId"":""Q""}",' * 2
    + '"{""ImportId"":""Q""}"\n' + BODY,
    **{
        f"missing as {word}": CLEAN.replace(",\n", f",{word}\n")
        for word in ["NA", "n/a", ".", " ", "NaN", "#NULL!", "#DIV/0!", "-", "None", "Missing"]
    },
}  # fmt: skip


@pytest.mark.parametrize("name", SAME)
def test_reads_as_the_clean_file_without_a_word(read, name):
    pd.testing.assert_frame_equal(read(SAME[name]), EXPECTED)


@pytest.mark.parametrize(
    ("content", "warning", "settled_by"),
    [
        (CLEAN.encode("cp1252"), "cp1252.*âge", {"encoding": "cp1252"}),
        (CLEAN + "Total,210,1240.875\n", r"skip_rows=\[8\]", {"skip_rows": [8]}),
        (CLEAN + ",210,1240.875\n", "totals", {"skip_rows": [8]}),
        (CLEAN + "Source: our survey\n", "footnote", {"skip_rows": [8]}),
        (HEADER + ",years,points\n" + BODY, "'years'", {"skip_rows": [2]}),
        ("Who,Who,What\n" + CLEAN, "header_row=", {"header_row": 2}),
    ],
)
def test_a_guess_warns_until_an_option_settles_it(read, content, warning, settled_by):
    with pytest.warns(UserWarning, match=warning):
        pd.testing.assert_frame_equal(read(content), EXPECTED)
    pd.testing.assert_frame_equal(read(content, **settled_by), EXPECTED)


def test_a_last_case_that_looks_like_a_summary_can_be_kept(read):
    assert len(read(CLEAN + "SD,40,2\n", skip_rows=[])) == 7


@pytest.mark.parametrize(
    ("names", "encoding"),
    [(["группа", "возраст", "оценка"], "cp1251"), (["グループ", "年齢", "得点"], "cp932")],
)
def test_code_pages_of_other_scripts(read, names, encoding):
    content = (",".join(names) + "\n1,2,3\n4,5,6\n").encode(encoding)
    with pytest.warns(UserWarning, match="encoding="):
        assert read(content).to_numpy().tolist() == [[1, 2, 3], [4, 5, 6]]
    assert list(read(content, encoding=encoding)) == names


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b\n1,2\n3,4\n1,5,2\n4,4\n", "Row 4 has 3 fields"),
        ('a,b,c\n1,x,1\n2,"y\n3,z,1\n', "Line 3.*quotation"),
        ("1,2\n3,4\n5,6\n", "header_row="),
        (HEADER, "no rows"),
        ("", "empty"),
        ("\n\n", "no data"),
        ("<html><table>", "HTML"),
        (bytes(range(32)) * 10, "not a CSV"),
        (b"\x1f\x8b\x08", "compressed"),
    ],
)
def test_what_cannot_be_read_safely_is_refused_with_its_cause(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "message", "cells"),
    [
        ("a;b\n1,234;2\n950;3\n", "'a', row 2.*1234 or 1.234.*decimal=", ["1,234", "950"]),
        ("a;b\n950;2\n1.234;3\n", "row 3.*decimal=", ["950", "1.234"]),
        ('a,b,c\n1.234,2,"1,5"\n2.345,3,"2,5"\n', "'a', row 2.*1.234 or 1234", ["1.234", "2.345"]),
        ("a;b\n1,3;2\n2;3\n", "several answers.*decimal=", ["1,3", "2"]),
    ],
)
def test_an_ambiguous_column_stays_text_and_the_rest_is_read(read, content, message, cells):
    with pytest.warns(UserWarning, match=message):
        data = read(content)
    assert (data["a"].tolist(), data["b"].tolist()) == (cells, [2, 3])


def test_one_line_in_another_encoding(read):
    with pytest.warns(UserWarning, match="line 8.*encoding="):
        data = read(CLEAN.encode() + b"caf\xe9,31,2\n")
    assert data["group"].value_counts().to_dict() == {"café": 4, "tea": 3}


@pytest.mark.parametrize("ticked", [["1", "1,2", "3"], ["1,2,4", "1,3", "2"]])
def test_ticked_answers_are_not_decimals(read, ticked):
    data = pd.DataFrame({"ticked": ticked, "time": [1.234, 2.345, 1.5]})
    pd.testing.assert_frame_equal(read(data.to_csv(sep=";", index=False)), data)


def test_half_points_and_decimals_among_decimals_are_not_ticked_answers(read):
    assert read("a;b\n1,5;1\n2;2\n3,5;3\n")["a"].tolist() == [1.5, 2, 3.5]
    assert read("a;b\n1,2;0,5\n2;2\n3,4;3\n")["a"].tolist() == [1.2, 2, 3.4]


@pytest.mark.parametrize(
    "form", ["{} - {}", "{} = {}", "{} ({})", "{1} ({0})", "{}. {}", "{} {}", "{1}\n{0}"]
)
@pytest.mark.parametrize("ends", [("Not at all", "Very much"), ("まったく", "とても")])
def test_anchored_points_of_a_scale(read, form, ends):
    item = [form.format(1, ends[0]), 2, 3, form.format(5, ends[1]), 4, form.format(1, ends[0])]
    data = read(pd.DataFrame({"a": item, "b": item, "c": range(6)}).to_csv(index=False))
    assert data["a"].tolist() == [1, 2, 3, 5, 4, 1]


def test_what_only_resembles_an_anchor(read):
    with pytest.warns(UserWarning, match="'2 hours' in row 3"):
        read("a,b\n5,1\n2 hours,2\n8,3\n")
    with pytest.warns(UserWarning, match="6 in 'a'"):
        read("a,b\n1 - Nie,1\n2,2\n3,3\n4,4\n5 - Oft,1\n6 - Egal,2\n")
    assert read("a,b\n1 - Wait,1\n2 - Drug,2\n")["a"].tolist() == ["1 - Wait", "2 - Drug"]


@pytest.mark.parametrize("names", ["id,1,2,3", "who,2019,2020,2021", "who,age,1,2"])
def test_numbers_as_column_names(read, names):
    assert list(read(f"{names}\na,31,4,2\nb,25,1,1\nc,40,2,5\n")) == names.split(",")


def test_a_first_case_is_not_taken_for_numbered_names(read):
    with pytest.raises(ValueError, match="header_row="):
        read("a,31,4,2\nb,25,1,1\nc,40,2,5\n")


def test_row_names_from_r(read):
    quoted = '"x" "note"\n"1" 0.5 "a \\"b\\" c"\n"3" 1.5 "d"\n'
    assert read(quoted + '"4" 2 "e"\n').iloc[0].tolist() == [1, 0.5, 'a "b" c']
    with pytest.warns(UserWarning, match="row name"):
        assert read("x\ty\n1\t5\t6\n2\t7\t8\n")["x"].tolist() == [5, 7]
    assert read("id,x\n1,5,\n2,7,\n")["x"].tolist() == [5, 7]
    with pytest.raises(ValueError, match="decimal comma"):
        read("x,y\n1,5,2\n2,7,5\n")


def test_a_very_long_answer(read):
    assert read(f"x,note\n1,{'a' * 200_000}\n2,b\n")["x"].tolist() == [1, 2]


def test_empty_rows_count_against_no_limit(read, monkeypatch):
    monkeypatch.setattr(grid, "MAX_CELLS", 30)
    monkeypatch.setattr(source, "MAX_BYTES", 1000)
    content = CLEAN.replace("tea,45", ",,\n" * 50 + "tea,45") + ",,\r\n" * 10_000
    pd.testing.assert_frame_equal(read(content), EXPECTED)
    with pytest.raises(ValueError, match="too large"):
        read(content + "tea,1,2\n")


def test_the_decimal_mark_comes_from_other_columns_or_the_option(read):
    assert read("a;b\n1.234;2,5\n950;3\n")["a"].tolist() == [1234, 950]
    assert read("a;b\n1,234;2\n950;3\n", decimal=",")["a"].tolist() == [1.234, 950]
    assert read("a;b\n1,234;2\n950;3\n", decimal=".")["a"].tolist() == [1234, 950]


@pytest.mark.parametrize("word", ["refused", "3_4", "10²", "none", "3,4,5"])
def test_a_stray_word_is_reported_with_its_row_in_the_file(read, word):
    content = "Title\n\n" + CLEAN.replace("34,", f'"{word}",')
    with pytest.warns(UserWarning, match=f"'âge' has '{word}' in row 5"):
        assert read(content)["âge"].tolist() == [21, word, 45, 28, 30, 52]
    assert read(content, missing=word)["âge"].isna().tolist() == [0, 1, 0, 0, 0, 0]


@pytest.mark.parametrize("code", [-99, 999, -9])
def test_a_likely_missing_code_draws_a_warning(read, code):
    content = CLEAN.replace("45", str(code))
    with pytest.warns(UserWarning, match=f"{code} in 'âge'"):
        assert read(content)["âge"][2] == code
    assert read(content, missing={"âge": [code]})["âge"].count() == 5


def test_a_missing_code_among_words_draws_a_warning(read):
    content = CLEAN.replace("tea,45", "-99,45")
    with pytest.warns(UserWarning, match="-99 in 'group'"):
        read(content)
    assert read(content, missing=-99)["group"].count() == 5


def test_a_9_on_a_seven_point_scale_draws_a_warning(read):
    with pytest.warns(UserWarning, match="9 in 'item'"):
        read("item,b\n1,1\n7,2\n9,3\n4,4\n")


def test_an_ip_address_is_not_a_number_with_thousands_points(read):
    data = read("ip,time\n192.168.100.200,1.234\n192.168.100.201,2.345\n")
    assert data.iloc[0].tolist() == ["192.168.100.200", 1.234]


def test_a_no_break_space_is_a_space(read):
    data = read("my\u00a0group,x\nfront page,1\nfront\u00a0page,2\n")
    assert data["my group"].nunique() == 1


def test_a_99_among_similar_numbers_is_just_a_number(read):
    assert read("iq,b\n85,1\n99,2\n120,3\n")["iq"].tolist() == [85, 99, 120]


def test_words_that_can_be_groups_stay_groups(read):
    content = "dose,region,ok\nNone,NA,TRUE\nLow,EU,FALSE\n-,NA,TRUE\n"
    data = read(content, not_missing=["NA"])
    assert data.to_numpy().tolist() == [
        ["None", "NA", True],
        ["Low", "EU", False],
        ["-", "NA", True],
    ]
    assert read(content.replace("EU", "Europe"))["region"].count() == 1
    with pytest.warns(UserWarning, match=r"'NA' as a group in 'region'.*missing=\['NA'\]"):
        assert read(content)["region"].count() == 3
    assert read(content, missing=["NA"])["region"].count() == 1


def test_odd_repeated_and_absent_names(read):
    with pytest.warns(UserWarning, match="share a name"):
        data = read(",$x$,<b>,$x$,2020\n0,1,2,3,4\n1,5,6,7,8\n")
    assert list(data) == ["column 1", "$x$", "<b>", "$x$ (2)", "2020"]


def test_unquoted_tabs_may_hold_quotation_marks(read):
    assert read('x\tnote\n1\t"big" deal\n2\t"open\n')["note"].tolist() == ['"big" deal', '"open']


def test_a_short_row_is_reported(read):
    with pytest.warns(UserWarning, match="Row 3 has fewer fields"):
        assert len(read("a,b,c\n1,2,3\n4,5\n6,7,8\n")) == 3


def test_limits(read, tmp_path, monkeypatch):
    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(grid.MAX_BYTES + 1)
    with pytest.raises(ValueError, match="limit is 250 MB"):
        read_data(tmp_path / "huge.csv")
    with pytest.raises(ValueError, match="20,000 columns"):
        read("a," * 20_001 + "\n")
    monkeypatch.setattr(grid, "MAX_CELLS", 20)
    with pytest.raises(ValueError, match="20 cells"):
        read(CLEAN)


def test_bad_arguments(read, tmp_path):
    with pytest.raises(FileNotFoundError, match="working folder"):
        read_data(tmp_path / "absent.csv")
    for options, message in [
        ({"missing": {"scor": [9]}}, "Did you mean 'score'"),
        ({"sheet": "one"}, "sheet= does not apply"),
        ({"encoding": "ascii"}, "encoding='ascii'"),
        ({"header_row": 0}, "count from 1"),
        ({"decimal": ";"}, "decimal must be"),
    ]:
        with pytest.raises(ValueError, match=message):
            read(CLEAN, **options)


@pytest.mark.filterwarnings("ignore:.*codes for a missing value")
@settings(max_examples=40, deadline=None)
@given(
    values=st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=2, max_size=8),
    style=st.sampled_from([",.", ";,", ";.", "\t.", "\t,", ",,", "|."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_NONNUMERIC]),
)
def test_what_pandas_writes_comes_back_exactly(tmp_path_factory, values, style, encoding, quoting):
    data = pd.DataFrame({"a; b": 'say "é", ok', "x": [0.5, *values], "n": range(len(values) + 1)})
    path = tmp_path_factory.mktemp("files") / "data.txt"
    text = data.assign(x=[repr(value).replace(".", style[1]) for value in data["x"]])
    text.to_csv(path, sep=style[0], encoding=encoding, quoting=quoting, index=False)
    pd.testing.assert_frame_equal(read_data(path), data, check_exact=True)


@pytest.mark.parametrize("ticked", [["1", "2,1"], ["1,5", "3"], ["1,2", "2,4"], ["0,2", "1,99"]])
def test_ticks_that_pass_for_decimals_make_no_thousands_in_silence(read, ticked):
    content = "y;ticked\n17.140;{}\n12.590;{}\n".format(*ticked)
    with pytest.warns(UserWarning, match="could be 17.14 or 17140.*decimal="):
        read(content)
    assert read(content, decimal=".")["y"].tolist() == [17.14, 12.59]


def test_true_decimals_settle_a_column_of_thousands(read):
    assert read("pay;mean\n17.140;3,75\n12.590;2\n")["pay"].tolist() == [17140, 12590]


@pytest.mark.parametrize("form", ["{} {}", "{}{}", "{1}{0}", "[{}] {}", "{}, {}", "{1}<br>{0}"])
def test_loosely_written_anchors_at_both_ends(read, form):
    item = [form.format(1, "gar nicht"), 2, 3, form.format(5, "sehr"), 4]
    data = read(pd.DataFrame({"a": item, "b": range(5)}).to_csv(index=False))
    assert data["a"].tolist() == [1, 2, 3, 5, 4]


def test_anchors_of_a_scale_from_0_to_100(read):
    assert read("a,b\n35,1\n0 - No,2\n100 - Yes,3\n72,4\n")["a"].tolist() == [35, 0, 100, 72]


def test_the_ends_of_a_scale_in_words_are_not_advised_away(read):
    with pytest.warns(UserWarning, match="end of a scale, by its number"):
        read("a,b\n2,1\nNever,2\n3,3\nAlways,4\n4,5\n")


def test_none_among_counts_may_be_zero(read):
    content = "children,b\n1,1\nNone,2\n2,3\n3,4\n"
    with pytest.warns(UserWarning, match="'None' as missing in 'children'.*means zero"):
        read(content)
    assert read(content, missing="None")["children"].count() == 3
    assert read(content + "0,5\n")["children"].count() == 4


@pytest.mark.parametrize("word", ["null", "NA", "Missing"])
def test_an_arm_named_like_a_missing_value_does_not_vanish_in_silence(read, word):
    rows = "arm,b\n" + "positive,1\nnegative,2\n" * 12
    content = rows + f"{word},3\n" * 11
    with pytest.warns(UserWarning, match=f"'{word}' in 'arm' as missing.*not_missing="):
        read(content)
    assert read(content, not_missing=word)["arm"].count() == 35
    assert read(content, missing=word)["arm"].count() == 24
    assert read(rows + f"{word},3\n" * 3)["arm"].count() == 24


@pytest.mark.parametrize("n", [10, 300])
@pytest.mark.parametrize(
    "notes",
    [['"open'], ['"no" she said'], ['"she said "no" twice, loudly"'], ['"as above', "a", 'is 5"']],
)
def test_loose_quotation_marks_in_a_comment_cost_no_row(read, notes, n):
    notes = ["fine"] * n + notes + ['"late, but\ncomplete"', "fine"]
    content = "x,note,y\n" + "".join(f"{i},{note},{i}.5\n" for i, note in enumerate(notes))
    with pytest.warns(UserWarning, match=f"Line {n + 2} has a quotation mark"):
        data = read(content)
    assert data["y"].tolist() == [i + 0.5 for i in range(len(notes))]
    assert data["note"].iloc[-2] == "late, but\ncomplete"
