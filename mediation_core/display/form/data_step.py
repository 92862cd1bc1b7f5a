"""The first step: a file, how it was read, and the options that settle any doubt."""

import re
from collections.abc import Mapping
from html import escape
from typing import Any

import ipywidgets as widgets
import pandas as pd

from mediation_core.display.form import parts
from mediation_core.display.form.advice import LABEL, READING
from mediation_core.display.form.parts import AUTOMATIC
from mediation_core.display.form.script import Call, File
from mediation_core.files.grid import MAX_BYTES

EXAMPLES = [
    ("Tal-Or: a news story's influence", "tal_or"),
    ("Garcia: protest and liking", "protest"),
    ("JOBS II: job-search workshops", "jobs"),
]
SEPARATORS = [AUTOMATIC, ("comma", ","), ("semicolon", ";"), ("tab", "\t"), ("space", " ")]
FIRST_ROWS, FIRST_COLUMNS = 5, 60
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)")


class DataStep:
    def __init__(self, changed: parts.Changed) -> None:
        self.data: pd.DataFrame | None = None
        self.call: Call | None = None  # the one that gave `data`
        self._changed, self._is_setting = changed, False
        self._file: File | str | None = None
        self._options_by_file: dict[str, dict[str, Any]] = {}
        self._upload = widgets.FileUpload(description="Upload a file", button_style="primary")
        self._example = widgets.Dropdown(
            description="Or an example", options=[parts.NONE, *EXAMPLES]
        )
        self._path = parts.text_field("Or a file's full path")
        self._options = {
            "missing": parts.text_field(LABEL["missing"], "such as -99, 999, refused"),
            "by_column": widgets.Textarea(
                description="Codes for one column, a line each",
                placeholder="age: 999",
                continuous_update=False,
            ),
            "not_missing": parts.text_field(LABEL["not_missing"], "such as NA"),
            "sheet": parts.text_field(LABEL["sheet"], "automatic"),
            "header_row": parts.text_field(LABEL["header_row"], "automatic"),
            "skip_rows": parts.text_field(LABEL["skip_rows"], "such as 2, 3; or none"),
            "separator": widgets.Dropdown(description=LABEL["separator"], options=SEPARATORS),
            "decimal": widgets.Dropdown(
                description=LABEL["decimal"], options=[AUTOMATIC, ("point", "."), ("comma", ",")]
            ),
            "encoding": parts.text_field(LABEL["encoding"], "automatic, or such as cp1250"),
        }
        self._blank = self._typed()
        self._shown = parts.html()
        self._fold = parts.fold(READING, parts.box(*self._options.values(), kind="grid"))
        parts.reveal(self._fold, False)
        parts.watch(self._uploaded, self._upload)
        parts.watch(lambda: self._choose(self._example, None), self._example)
        parts.watch(lambda: self._choose(self._path, self._path.value.strip(' "')), self._path)
        parts.watch(self._read, *self._options.values())
        self.widget = parts.section(
            "1. Data",
            parts.box(self._upload, self._example, self._path, kind="grid"),
            parts.hint(
                f"SPSS, Excel, CSV, Stata or SAS, of up to {MAX_BYTES / 1e6:.0f} MB. Inside "
                "JupyterLab an upload of over 10 MB may never arrive: give the file's path instead."
            ),
            self._shown,
            self._fold,
        )

    def _uploaded(self) -> None:
        if not (value := self._upload.value):
            return
        if isinstance(value, Mapping):  # ipywidgets 7
            value = [{"name": name, **item} for name, item in value.items()]
        self._choose(self._upload, File(value[-1]["name"], bytes(value[-1]["content"])))

    def _typed(self) -> dict[str, Any]:
        return {name: control.value for name, control in self._options.items()}

    def _choose(self, chosen: widgets.Widget, file: File | str | None) -> None:
        """Each file keeps its own options: one file's rows to leave out are not another's."""
        if self._is_setting:
            return
        self._options_by_file[repr(self._file)] = self._typed()
        self._file, self._is_setting = file or None, True
        for name, value in self._options_by_file.get(repr(self._file), self._blank).items():
            self._options[name].value = value
        for control in {self._example, self._path} - {chosen}:
            control.value = ""
        self._is_setting = False
        self._read()

    def _read(self) -> None:
        if self._is_setting:
            return
        self.data = self.call = None
        self._shown.value = parts.message("Note", "Reading.")
        remarks, table = parts.Remarks(), ""
        with remarks.gathered():
            if call := self._call():
                self.data, self.call = call.run({}), call
        if self.data is not None:
            for note in self.data.attrs.get("notes", []):
                if not any(said.endswith(note) for said in remarks.said):
                    remarks.said[note] = "Note"
            name = getattr(self._file, "name", self._file) or self._example.label
            table = _preview(str(name), self.data)
        self._shown.value = table + remarks.as_html()
        parts.reveal(self._fold, self._file)
        self._changed()

    def _call(self) -> Call | None:
        if self._file is None:
            example = self._example.value
            return Call("data", f"mc.datasets.{example}") if example else None
        typed = self._typed()
        options = {name: typed[name] for name in ("sheet", "separator", "decimal") if typed[name]}
        if encoding := typed["encoding"].strip():
            options["encoding"] = encoding
        if words := _items(typed["not_missing"]):
            options["not_missing"] = words
        if typed["header_row"].strip():
            options["header_row"] = _row("header_row", typed["header_row"].strip())
        if rows := _items(typed["skip_rows"]):
            is_none = [row.lower() for row in rows] == ["none"]
            options["skip_rows"] = [] if is_none else [_row("skip_rows", row) for row in rows]
        codes, by_column = _codes(typed["missing"]), _codes_by_column(typed["by_column"])
        if codes and by_column:  # read_data takes one or the other
            columns = Call("data", "mc.read_data", (self._file,), options).run({}).columns
            by_column = {name: codes + by_column.get(name, []) for name in [*columns, *by_column]}
        if codes or by_column:
            options["missing"] = by_column or codes
        return Call("data", "mc.read_data", (self._file,), options)


def number_or_word(text: str) -> float | str:
    plain = text.strip().replace("−", "-")
    if not _NUMBER.fullmatch(plain):
        return text.strip()
    return float(plain) if "." in plain else int(plain)


def _items(text: str) -> list[str]:
    """Commas or semicolons part the items, and between numbers so do spaces."""
    found = []
    for item in filter(None, map(str.strip, re.split("[,;]", text))):
        is_words = any(isinstance(number_or_word(part), str) for part in item.split())
        found += [item] if is_words else item.split()
    return found


def _codes(text: str) -> list[float | str]:
    return [number_or_word(item) for item in _items(text)]


def _codes_by_column(text: str) -> dict[str, list[float | str]]:
    found: dict[str, list[float | str]] = {}
    for line in filter(str.strip, text.splitlines()):
        name, colon, codes = line.rpartition(":")
        if not colon:
            raise ValueError(f"Write the column, a colon and its codes (age: 999), not {line!r}.")
        found.setdefault(name.strip(), []).extend(_codes(codes))
    return found


def _row(option: str, text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise ValueError(f"{option}= counts rows from 1, and cannot take {text!r}.")
    return int(text)


def _preview(name: str, data: pd.DataFrame) -> str:
    def cell(value: Any) -> str:
        text = "" if pd.isna(value) else f"{value:.6g}" if isinstance(value, float) else str(value)
        return f"<td>{escape(text[:40])}{'…' * (len(text) > 40)}</td>"

    shown = data.iloc[:, :FIRST_COLUMNS]
    rows = [*enumerate(shown.head(FIRST_ROWS).itertuples(index=False), 1)]
    kinds = ["numbers" if dtype.kind in "iuf" else "text" for dtype in shown.dtypes]
    head = "".join(f'<th scope="col">{escape(str(column))}</th>' for column in shown.columns)
    body, foot = (
        "".join(f'<tr><th scope="row">{i}</th>{"".join(map(cell, row))}</tr>' for i, row in part)
        for part in (rows, [("Read as", kinds), ("Missing", shown.isna().sum())])
    )
    cut = f" The first {FIRST_COLUMNS} are shown." * (data.shape[1] > FIRST_COLUMNS)
    return (
        f'<p role="status"><b>{escape(name)}</b>: {len(data):,} cases, {data.shape[1]:,} '
        f'variables.{cut}</p><div class="mc-preview" tabindex="0"><table><thead><tr><td></td>{head}'
        f"</tr></thead><tbody>{body}</tbody><tfoot>{foot}</tfoot></table></div>"
    )
