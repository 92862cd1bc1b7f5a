"""Delimited text: find its separator, and split it into cells."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np

from .grid import MAX_COLUMNS, Grid, Log, check_size, collect, some

# In order of preference: a file of semicolons and decimal commas splits evenly on both.
_SEPARATORS = "\t;,|"
_LINE = re.compile(r".*\n")
_ID = re.compile(r"id\b|^(n[or]?|#|obs|row|index|code)\W*$|subj|part|case|resp|num|^$", re.I)


class _QuotingError(ValueError):
    pass


def prepare(text: str, separator: str | None) -> tuple[str, str]:
    """The text without its wrapping or the empty rows at its end, and the separator."""
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text):
        text, separator = text[declared.end() :], separator or declared[1]
    if "`" in text:
        text = re.sub(r"\A```.*|^```[^\S\n]*$", "", text, flags=re.MULTILINE)
    blank = _SEPARATORS + " \n"
    start = max(len(text) - 1000, 0) if text[-1000:].strip(blank) else 0  # spares a long copy
    end = text.find("\n", start + len(text[start:].rstrip(blank)))
    text = text[: end + 1] if end >= 0 else text + "\n"
    separator = separator or _separator([line[0] for line in islice(_LINE.finditer(text), 200)])
    if len(separator) != 1:
        raise ValueError(f"separator must be one character, such as ';', not {separator!r}.")
    return text, separator


def split(text: str, separator: str, log: Log) -> Grid:
    lines = [line + "\n" for line in text.split("\n")[:-1]]
    for line in lines:
        if len(line) > MAX_COLUMNS and separator != " " and '"' not in line:
            check_size(1, line.count(separator) + 1)  # before its fields fill the memory
    field_limit = csv.field_size_limit(2**31 - 1)
    try:
        grid = collect(_records(lines, separator))
    except _QuotingError:
        if '\\"' in text:  # R's write.table puts a backslash before a quotation mark
            return split(re.sub(r'\\+"', '""', text), separator, log)
        # Many programs write tabs with no quoting at all, so a quotation mark is just text.
        if separator == "\t" and len({line.count("\t") for line in lines if line.strip()}) == 1:
            grid = collect(line.rstrip("\n").split("\t") for line in lines)
        else:
            loose: list[int] = []
            grid = collect(_records(lines, separator, loose))
            log.doubts.append(
                f"Line {some(loose)} has a quotation mark that is not closed or not doubled. It "
                "was taken as text, and the line as one row. Check it, and mend it in the file."
            )
    finally:
        csv.field_size_limit(field_limit)
    _name_row_names(grid, lines, separator, log)
    return grid


def _name_row_names(grid: Grid, lines: list[str], separator: str, log: Log) -> None:
    """R's write.table starts each row with a name, for which the header has no field."""
    if grid.lengths is None or len(grid.rows) < 3 or set(grid.lengths[1:] - grid.lengths[0]) != {1}:
        return
    header, first, last = grid.cells[0], grid.cells[1:, 0], grid.cells[1:, -1]
    if len(set(first)) < len(first):
        return
    line = lines[grid.rows[1] - 1]
    is_counter = all(cell.isdecimal() for cell in first)
    has_last = any(cell.strip() for cell in last)
    # R quotes row names even if they are numbers, which it otherwise leaves bare.
    has_bare = bool(re.search(rf"{re.escape(separator)}-?\d", line))
    is_certain = line.startswith('"') and has_bare and is_counter
    is_possible = (is_counter or line.startswith('"')) and not _ID.search(header[0])
    if is_certain or (is_possible and has_last and (separator != "," or not is_counter)):
        grid.cells[0], grid.lengths[0] = np.roll(header, 1), len(header)
        (log.notes if is_certain else log.doubts).append(
            "Each row has one more field than the header, so its first was taken as a row name, "
            "as R writes it. If it is the last column that has no name, name it in the file."
        )
    elif is_possible and not has_last:
        log.doubts.append(
            f"Each row has one more field than the header, and {header[0]!r} was taken to name "
            "the first. If that is a row name from R, write the file with row.names=FALSE."
        )


def _separator(lines: list[str]) -> str:
    """The character that splits the most lines into the same number of fields."""
    lines = [line.replace('\\"', '""') for line in lines]  # as R writes a quotation mark

    def evenness(separator: str) -> float:
        try:
            reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
            counts = Counter(len(record) for record in reader if "".join(record).strip())
        except csv.Error:
            return 0.0
        split = [count for fields, count in counts.items() if fields > 1]
        return max(split, default=0) / max(counts.total(), 1)

    scores = {separator: evenness(separator) for separator in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    if scores[best] < 0.5 and evenness(" ") >= 0.75:
        return " "
    return next(s for s in _SEPARATORS if scores[s] >= 0.8 * scores[best]) if scores[best] else ","


def _records(lines: list[str], separator: str, loose: list[int] | None = None) -> Iterator[list]:
    """With `loose`, a line that is badly quoted but has all its fields is read, and listed."""
    if separator == " ":
        lines = [line.strip(" \n") + "\n" for line in lines]
    # Strict quoting would otherwise refuse a space between a closing quote and the separator.
    padding = re.compile(rf'" +(?={re.escape(separator)}|$)')
    lines = [padding.sub('"', line) if '" ' in line else line for line in lines]
    fields = partial(csv.reader, delimiter=separator, skipinitialspace=True)
    done, width, inside = 0, 0, f"[^{re.escape(separator)}]"
    while done < len(lines):
        start, reader = done, fields(map(lines.__getitem__, range(done, len(lines))), strict=True)
        try:
            for record in reader:
                end = start + reader.line_num
                is_wrapped = end > done + 1 and width > 2 and separator != " "
                if is_wrapped and all(t.count(separator) == width - 1 for t in lines[done:end]):
                    raise csv.Error("it runs on over whole rows")
                yield record
                done, width = end, len(record) or width
        except csv.Error as error:
            line = lines[done].rstrip("\n")
            doubled = re.sub(rf'(?<={inside})"(?={inside})', '""', line)
            whole = [r for r in (line.split(separator), next(fields([doubled]))) if len(r) == width]
            if loose is None or not whole:
                raise _QuotingError(
                    f"Line {done + 1} cannot be split into fields ({error}). Look there for a "
                    "quotation mark that is not closed, or pass separator=."
                ) from error
            loose.append(done := done + 1)
            yield whole[0]
