"""read_data against pandas.read_csv, on empty rows, and how well it tells statistics from cases."""

import io
import tempfile
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
from timing import Row, best_time

import mediation_core as mc

LAST_ROW = 1_048_576
TABLES = 1000


def survey(n: int, places: int) -> pd.DataFrame:
    """Five columns of text, 20 ratings and 25 scores; 2% of the numbers are blank."""
    rng = np.random.default_rng(0)
    numbers = np.c_[rng.integers(1, 8, (n, 20)), rng.normal(50, 10, (n, 25)).round(places)]
    numbers[rng.random(numbers.shape) < 0.02] = np.nan
    data = pd.DataFrame(numbers).add_prefix("v").astype({f"v{j}": "Int64" for j in range(20)})
    data.insert(0, "id", [f"P{i}" for i in range(n)])
    data["arm"] = rng.choice(["control", "drug", "talk"], n)
    data["note"] = rng.choice(["", "fine", "late, but complete"], n)
    data["site"] = rng.choice(["Leeds", "Köln", "New York"], n)
    seconds = pd.to_timedelta(rng.integers(30_000_000, size=n), "s")
    data["started"] = (pd.Timestamp("2024-01-01") + seconds).astype(str)
    return data


def clean(path: Path, places: int) -> Row:
    survey(100_000, places).to_csv(path, index=False)
    ours, theirs = best_time(lambda: mc.read_data(path)), best_time(lambda: pd.read_csv(path))
    return Row(
        f"A clean CSV of 100,000 × 50, five of text, {places} decimal places, against read_csv",
        f"{ours:.2f} s against {theirs:.2f} s: {ours / theirs:.1f}×",
        "5×",
        ours <= 5 * theirs,
    )


def empty_rows(kind: str) -> Row:
    data, stream = survey(60, 2), io.BytesIO()
    if kind == "CSV":
        stream.write(data.to_csv(index=False).encode() + (b"," * 49 + b"\n") * (LAST_ROW - 61))
    else:
        data.to_excel(book := io.BytesIO(), index=False)
        row, end = b'<row r="%d"><c r="A%d" s="0"/></row>', b"</sheetData>"
        empty = b"".join(row % (i, i) for i in range(62, LAST_ROW + 1))
        with zipfile.ZipFile(book) as old, zipfile.ZipFile(stream, "w", 8) as new:
            for name in old.namelist():
                new.writestr(name, old.read(name).replace(end, empty + end))
    seconds = best_time(lambda: mc.read_data(stream), 3)
    met = seconds < 2 and len(mc.read_data(stream)) == 60
    return Row(f"60 rows, then empty ones to {LAST_ROW:,}: {kind}", f"{seconds:.2f} s", "2 s", met)


def random_table(rng: np.random.Generator) -> pd.DataFrame:
    """Correlated ratings or scores, with or without an ID and a group, and with some blanks."""
    n, width = rng.choice([8, 15, 30, 60, 200]), rng.choice([2, 3, 5, 10, 30])
    share = rng.uniform(0, 0.9)
    z = share**0.5 * rng.normal(size=(n, 1)) + (1 - share) ** 0.5 * rng.normal(size=(n, width))
    ratings = (rng.uniform(2, 4) + 1.2 * z).round().clip(1, 5)
    scores = (rng.uniform(0, 50, width) + rng.uniform(0.5, 10, width) * z).round(rng.integers(1, 4))
    values = np.where(rng.random(width) < rng.choice([0, 0.5, 1]), ratings, scores)
    values[rng.random(values.shape) < rng.choice([0, 0.05])] = np.nan
    data = pd.DataFrame(values).add_prefix("v").dropna(how="all")
    if rng.random() < 0.5:
        data.insert(0, "x", data.index % 2)
    if rng.random() < 0.7:
        data.insert(0, "id", rng.choice(["P", ""]) + data.index.astype(str))
    return data


def summaries() -> list[Row]:
    rng = np.random.default_rng(1)
    lost = missed = overcut = 0
    for _ in range(TABLES):
        data = random_table(rng)
        footer = data.select_dtypes("number").agg(["mean", "std"]).round(2).assign(id=["甲", "乙"])
        plain = data.to_csv(index=False)
        footed = plain + footer[list(data)].to_csv(index=False, header=False)
        with warnings.catch_warnings(action="ignore"):
            lost += len(mc.read_data(io.StringIO(plain))) < len(data)
            extra = len(mc.read_data(io.StringIO(footed))) - len(data)
        missed, overcut = missed + (extra > 0), overcut + (extra < 0)
    what = f"{TABLES:,} random tables of 8 to 200 cases"
    return [
        Row(f"{what}: a case is taken for a summary", f"{lost}", "0", not lost),
        Row("The same with means and SDs below: a case is lost", f"{overcut}", "0", not overcut),
        Row("The same: a row of statistics stays", f"{missed}", "5%", missed <= 0.05 * TABLES),
    ]


def run() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        rows = [clean(Path(folder, "clean.csv"), places) for places in (2, 15)]
    return [*rows, empty_rows("CSV"), empty_rows("Excel"), *summaries()]
