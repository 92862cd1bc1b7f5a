import datetime
import io
import pickle
import types
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest

from mediation_core.files import workbook
from mediation_core.files.reading import read_data

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

TABLE = [["group", "x", "y"], ["a", 1, 2.5], ["b", 2, 3.5], ["b", 4, 1.125]]
EXPECTED = pd.DataFrame(TABLE[1:], columns=TABLE[0])


@pytest.fixture
def excel(tmp_path):
    def write(name="data.xlsx", **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / name)
        return tmp_path / name

    return write


def test_excel_with_notes_a_title_an_offset_and_the_wrong_extension(excel):
    rows = [["Study 1"], [], *([None, *row] for row in TABLE)]
    path = excel("data.csv", notes=[["Collected in", 2024], ["by post"]], data=rows)
    pd.testing.assert_frame_equal(read_data(path), EXPECTED)


def test_excel_numbers_stored_as_text(excel):
    path = excel(data=[*TABLE[:2], [" b", "2 ", "3,5"], TABLE[3]])
    pd.testing.assert_frame_equal(read_data(path), EXPECTED)


def test_two_sheets_of_data_need_a_choice(excel):
    path = excel(pilot=TABLE[:3], main=TABLE)
    with pytest.raises(ValueError, match=r"'pilot', 'main'.*sheet="):
        read_data(path)
    with pytest.raises(ValueError, match="no sheet named 'Main'"):
        read_data(path, sheet="Main")
    pd.testing.assert_frame_equal(read_data(path, sheet="main"), EXPECTED)


def test_qualtrics_workbook(excel):
    rows = [["ResponseId", "StartDate", "Q1", "Q2"], ["Response ID", "Start Date", "Age?", "Mood?"]]
    rows += [[f"R_{i}", datetime.datetime(2024, 1, i), 20 + i, i] for i in range(1, 5)]
    data = read_data(excel(data=rows))
    assert data["Q1"].tolist() == [21, 22, 23, 24]
    assert data["StartDate"].dt.day.tolist() == [1, 2, 3, 4]


def test_a_number_that_excel_made_a_date_is_reported(excel):
    with pytest.warns(UserWarning, match="'y' has '2024-05-01.* in row 5"):
        read_data(excel(data=[*TABLE, ["a", 3, datetime.datetime(2024, 5, 1)]]))


def test_formulas_without_values_are_reported(excel):
    with pytest.warns(UserWarning, match="C5 have never been calculated"):
        read_data(excel(data=[*TABLE, ["a", 3, "=B5*2"]]))


def test_old_excel_errors_dates_and_booleans_are_not_numbers():
    data = read_data(Path(__file__).with_name("excel-97.xls"))
    np.testing.assert_array_equal(data["score"], [1.5, np.nan, 3])
    assert data["done"].dtype == bool
    assert data["day"].dt.day.tolist() == [1, 2, 3]


def test_damaged_and_oversized_files(excel, tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "other.xlsx", "w") as archive:
        archive.writestr("content.xml", "")
    (tmp_path / "cut.xlsx").write_bytes(excel(data=TABLE).read_bytes()[:300])
    (tmp_path / "cut.sav").write_bytes(b"$FL2 and no more")
    for name in ["other.xlsx", "cut.xlsx", "cut.sav"]:
        with pytest.raises(ValueError, match=f"{name} cannot be read as"):
            read_data(tmp_path / name)
    monkeypatch.setattr(workbook, "MAX_BYTES", 1000)
    with pytest.raises(ValueError, match="unpacks to"):
        read_data(excel(data=TABLE))


SURVEY = pd.DataFrame({"arm": [2.0, 1, 3, 1], "item": [1.0, 5, 9, 3], "who": ["a ", "b", "", "b"]})
LABELS = {"arm": {1: "wait", 2: "drug", 3: "talk"}, "item": {1: "never", 5: "always", 9: "Refused"}}


def test_spss_labels_leave_numbers_usable_and_user_missing_codes_missing(tmp_path):
    path = tmp_path / "é.sav"
    pyreadstat.write_sav(
        SURVEY, path, variable_value_labels=LABELS, missing_ranges={"item": [{"lo": 8, "hi": 9}]}
    )
    data = read_data(path)
    assert data["item"].mean() == 3
    assert data["who"].dropna().tolist() == ["a", "b", "b"]
    assert data.attrs["value_labels"]["arm"] == LABELS["arm"]
    arm = read_data(path, groups="arm")["arm"]
    assert arm.tolist() == ["drug", "wait", "talk", "wait"]
    assert list(arm.cat.categories) == ["wait", "drug", "talk"]


def test_a_labelled_refusal_that_was_not_declared_missing(tmp_path):
    pyreadstat.write_sav(SURVEY, tmp_path / "a.sav", variable_value_labels=LABELS)
    with pytest.warns(UserWarning) as caught:
        read_data(tmp_path / "a.sav")
    assert any("9 ('Refused') in 'item'" in str(warning.message) for warning in caught)
    for missing in ({"item": 9}, "refused"):
        assert read_data(tmp_path / "a.sav", missing=missing)["item"].count() == 3


def test_labels_of_a_string_variable_of_digits(tmp_path):
    survey = pd.DataFrame({"arm": ["2", "1", "2"]})
    labels = {"arm": {"1": "wait", "2": "drug"}}
    pyreadstat.write_sav(survey, tmp_path / "a.sav", variable_value_labels=labels)
    assert read_data(tmp_path / "a.sav", groups="arm")["arm"].tolist() == ["drug", "wait", "drug"]


def test_labels_are_not_copied_at_every_step_and_pickle_as_a_plain_dict(tmp_path):
    pyreadstat.write_sav(SURVEY, tmp_path / "a.sav", variable_value_labels=LABELS)
    data = read_data(tmp_path / "a.sav", missing=9)
    assert data.head().attrs["value_labels"]["arm"] is data.attrs["value_labels"]["arm"]
    assert b"mediation_core" not in pickle.dumps(data)


@pytest.mark.parametrize(("name", "advice"), [("a.zip", "unpack"), ("a.RData", "write.csv")])
def test_other_formats_say_what_to_do(tmp_path, name, advice):
    (tmp_path / name).write_bytes(b"PK\x03\x04")
    with pytest.raises(ValueError, match=advice):
        read_data(tmp_path / name)


@pytest.mark.parametrize("version", [114, 118])
def test_stata_as_pandas_writes_it(tmp_path, version):
    survey = SURVEY.assign(item=[1, 5, np.nan, 3], arm=[2, 1, 3, 1])
    labels = {"arm": LABELS["arm"]}
    survey.to_stata(tmp_path / "a.dta", version=version, write_index=False, value_labels=labels)
    data = read_data(tmp_path / "a.dta")
    pd.testing.assert_frame_equal(data[["arm", "item"]], survey[["arm", "item"]])
    assert data.attrs["value_labels"] == labels


def test_stata_extended_missing_values(tmp_path):
    survey = pd.DataFrame({"x": [1.5, "a", 2.5]})
    pyreadstat.write_dta(survey, tmp_path / "a.dta", missing_user_values={"x": ["a"]})
    np.testing.assert_array_equal(read_data(tmp_path / "a.dta")["x"], [1.5, np.nan, 2.5])


def test_formatted_empty_rows_count_against_no_limit(excel, tmp_path, monkeypatch):
    empty = b"".join(b'<row r="%d"><c r="A%d" s="0"/></row>' % (i, i) for i in range(5, 80_000))
    last = b'<row r="80000"><c r="B80000"><v>3</v></c><c r="C80000" t="e"><v>#N/A</v></c></row>'
    with zipfile.ZipFile(excel(data=TABLE)) as old, zipfile.ZipFile(tmp_path / "b", "w") as new:
        for name in old.namelist():
            end = b"</sheetData>"
            new.writestr(name, old.read(name).replace(end, empty + last + end))
    monkeypatch.setattr(workbook, "MAX_BYTES", 200_000)
    assert read_data(tmp_path / "b")["x"].tolist() == [1, 2, 4, 3]
    pd.testing.assert_frame_equal(read_data(tmp_path / "b", skip_rows=[80_000]), EXPECTED)


def test_opendocument(tmp_path):
    pytest.importorskip("python_calamine")

    def cell(value):
        if isinstance(value, str):
            kind = f'office:value-type="string"><text:p>{value}</text:p>'
        else:
            kind = f'office:value-type="float" office:value="{value}">'
        return f"<table:table-cell {kind}</table:table-cell>"

    blank = '<table:table-row table:number-rows-repeated="{}"><table:table-cell/></table:table-row>'
    rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in TABLE)
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            '<office:document-content><table:table table:name="data">'
            f"{blank.format(2)}{rows}{blank.format(1_048_570)}</table:table>"
            "</office:document-content>",
        )
    pd.testing.assert_frame_equal(read_data(tmp_path / "a.ods", header_row=3), EXPECTED)
    pd.testing.assert_frame_equal(read_data((tmp_path / "a.ods").read_bytes()), EXPECTED)


@pytest.mark.parametrize("version", [5, 8])
def test_sas_transport(tmp_path, version):
    data = EXPECTED.assign(day=[datetime.date(2024, 1, day) for day in (1, 2, 3)])
    pyreadstat.write_xport(data, tmp_path / "a.xpt", file_format_version=version)
    read = read_data(tmp_path / "a.xpt")
    pd.testing.assert_frame_equal(read[list(EXPECTED)], EXPECTED)
    assert read["day"].dt.date.tolist() == data["day"].tolist()


@pytest.mark.parametrize("ending", ["csv", "xlsx", "sav", "dta"])
def test_open_files_and_uploads(tmp_path, ending):
    path = tmp_path / f"a.{ending}"
    if ending == "sav":
        pyreadstat.write_sav(EXPECTED, path)
    elif ending == "dta":
        EXPECTED.to_stata(path, write_index=False)
    else:
        (EXPECTED.to_csv if ending == "csv" else EXPECTED.to_excel)(path, index=False)
    content = path.read_bytes()
    upload = {"name": path.name, "content": memoryview(content), "size": len(content)}
    widget = types.SimpleNamespace(value=(upload,))
    with path.open("rb") as file:
        streams = [file, file, io.BytesIO(content)]
        for given in [*streams, content, upload, (upload,), widget, {path.name: content}]:
            pd.testing.assert_frame_equal(read_data(given), EXPECTED)
        assert not file.closed


def test_text_streams_and_unusable_uploads():
    text = io.StringIO(EXPECTED.to_csv(index=False))
    pd.testing.assert_frame_equal(read_data(text), EXPECTED)
    for given, message in [
        ((), "Nothing was uploaded"),
        ({"a.csv": b"x", "b.csv": b"y"}, "Several files.*a.csv, b.csv"),
        (EXPECTED, "not a DataFrame"),
        ({"x": [1, 2]}, "not a dict"),
        (io.TextIOWrapper(io.BytesIO(b"PK\x03\x04\xff"), "utf-8"), "mode 'rb'"),
    ]:
        with pytest.raises(ValueError, match=message):
            read_data(given)


def test_a_missing_code_in_single_precision(tmp_path):
    pd.DataFrame({"x": np.float32([1.5, -9.9, 2])}).to_stata(tmp_path / "a.dta")
    assert read_data(tmp_path / "a.dta", missing=[-9.9])["x"].isna().tolist() == [0, 1, 0]


def test_spss_text_in_another_encoding_than_it_declares(tmp_path):
    pyreadstat.write_sav(pd.DataFrame({"who": ["cafXs", "b"], "x": [1, 2]}), tmp_path / "a.sav")
    content = (tmp_path / "a.sav").read_bytes().replace(b"cafXs", b"caf\xe9s")
    for encoding in ["latin-1", "latin_1", "ISO-8859-1", "cp1252", "windows-1252"]:
        assert read_data(content, encoding=encoding)["who"][0] == "cafés"
    with pytest.warns(UserWarning, match="encoding='latin-1'"):
        assert read_data(content)["x"].tolist() == [1, 2]


@pytest.mark.parametrize("kind", ["sav", "dta"])
def test_dates_and_times(tmp_path, kind):
    moment = datetime.datetime(2024, 2, 29, 13, 5, 7)
    data = pd.DataFrame({"at": [moment, None], "on": [moment.date()] * 2, "t": [moment.time()] * 2})
    getattr(pyreadstat, f"write_{kind}")(data, tmp_path / "a")
    read = read_data(tmp_path / "a")
    assert read.iloc[0].tolist() == [moment, pd.Timestamp("2024-02-29"), "13:05:07"]
    assert read["at"].isna()[1]


def test_a_duration_of_more_than_a_day(tmp_path):
    data = pd.DataFrame({"took": [90_061.5, 60, -30]})
    pyreadstat.write_sav(data, tmp_path / "a.sav", variable_format={"took": "TIME11.2"})
    took = pd.to_timedelta(read_data(tmp_path / "a.sav")["took"])
    assert took.dt.total_seconds().tolist() == data["took"].tolist()


FIVE = dict(enumerate(["soha", "ritkán", "néha", "gyakran", "mindig"], start=1))


@pytest.mark.parametrize(
    ("labels", "values", "flagged"),
    [
        ({1: "soha", 5: "mindig", 6: "nem tudom"}, [1, 2, 3, 4, 5, 6], 6),
        ({0: "nem tudom", 1: "soha", 4: "néha", 7: "mindig"}, [0, 1, 2, 3, 5, 6, 7], 0),
        (FIVE | {8: "nem tudom"}, [1, 2, 3, 4, 5, 8], 8),
        (FIVE | {-2: "nem tudom"}, [1, 2, 3, 4, 5, -2], -2),
        (FIVE | {6: "Ne sais pas"}, [1, 2, 3, 4, 5, 6], 6),
        ({96: "nem tudom"}, [18, 40, 85, 96], 96),
        (FIVE, [1, 2, 3, 4, 5], None),
        ({1: "soha", 4: "néha", 7: "mindig"}, [1, 2, 3, 4, 7], None),
        ({1: "soha", 7: "mindig"}, [1, 2.5, 3, 7], None),
        ({0: "none", 10: "10 or more"}, [0, 1, 2, 3, 10], None),
        ({1: "a", 2: "b", 3: "c", 5: "d"}, [1, 2, 3, 5], None),
        ({0: "placebo", 10: "low", 50: "high"}, [0, 10, 50], None),
    ],
)
def test_a_label_off_the_scale_is_a_non_answer_in_any_language(tmp_path, labels, values, flagged):
    path = tmp_path / "a.sav"
    pyreadstat.write_sav(pd.DataFrame({"q": values}), path, variable_value_labels={"q": labels})
    if flagged is None:
        assert read_data(path).attrs["notes"] == []
    else:
        with pytest.warns(UserWarning, match=rf"declared missing: {flagged} \([^,]*'q'\. "):
            read_data(path)
