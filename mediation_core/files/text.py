"""Delimited text: find its encoding and its separator, and split it into cells."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from .grid import MAX_CELLS, Grid, Log, check_size, collect

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_CODE_PAGES = [f"cp{page}" for page in (1251, 1253, 1255, 1256, 874, 932, 936, 949, 950)]
# In order of preference: a file of semicolons and decimal commas splits evenly on both.
_SEPARATORS = "\t;,|"


class _QuotingError(ValueError):
    pass


def read(file: Path, encoding: str | None, separator: str | None, log: Log) -> tuple[Grid, str]:
    """The cells of a text file, and the separator that was used."""
    raw = file.read_bytes()
    encoding = encoding or _encoding(raw, log)
    try:
        start = raw.decode(encoding)[:200_000]
    except (LookupError, UnicodeError) as error:
        raise ValueError(
            f"{file.name} cannot be read with encoding={encoding!r} ({error}). "
            "Try 'utf-8', 'utf-16' or a Windows code page such as 'cp1252'."
        ) from error
    if len(re.findall(r"[\x00-\x08\x0e-\x1a]", start[:2000])) > 0.05 * len(start[:2000]):
        raise ValueError(f"{file.name} is not a CSV, TSV, Excel, SPSS or Stata file.")
    if re.match(r"\W*(<!doctype|<html|<\?xml|<table)|\s*[\[{]\s*[{\"]", start, re.IGNORECASE):
        raise ValueError(f"{file.name} holds HTML, XML or JSON. Export the data as CSV.")

    def lines() -> Iterator[str]:
        stream = io.TextIOWrapper(io.BytesIO(raw), encoding=encoding, newline=None)
        first = stream.readline().lstrip("\ufeff")
        yield "\n" if declared or first.startswith("```") else first
        yield from ("\n" if line.rstrip() == "```" else line for line in stream)

    declared = re.match(r'\ufeff?"?sep=(.)"?[,;\t]*[\r\n]', start)
    separator = separator or (declared[1] if declared else _separator(list(islice(lines(), 200))))
    if len(separator) != 1:
        raise ValueError(f"separator must be one character, such as ';', not {separator!r}.")
    fields = raw.count(separator.encode())
    if fields > MAX_CELLS:
        rows = max(raw.count(b"\n"), raw.count(b"\r"), 1)
        check_size(rows, fields // rows + 1)
    try:
        return collect(_records(lines(), separator)), separator
    except _QuotingError:
        # Many programs write tabs with no quoting at all, so a quotation mark is just text.
        if separator != "\t" or len({line.count("\t") for line in lines() if line.strip()}) > 1:
            raise
        return collect(line.rstrip("\n").split("\t") for line in lines()), separator


def _encoding(raw: bytes, log: Log) -> str:
    for mark, name in _MARKS.items():
        if raw.startswith(mark):
            return name
    start = raw[:2000]
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 4 and start.count(0) < 1.2 * high_bytes.count(0):
            return name
    try:
        raw.decode("utf-8")
    except UnicodeDecodeError as error:
        return _code_page(raw, error.start, log)
    return "utf-8"


def _code_page(raw: bytes, first_bad: int, log: Log) -> str:
    """A file does not say which code page it is in, so this guess always comes with a warning."""
    near = raw[max(first_bad - 100_000, 0) : first_bad + 100_000]
    as_utf8 = near.decode("utf-8", errors="replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", as_utf8)) >= as_utf8.count("\ufffd"):
        line = raw.count(b"\n", 0, first_bad) + 1
        raise ValueError(
            f"The file mixes encodings: it looks like UTF-8, but line {line} is not. Retype the "
            "accented letters there, or name the encoding, as in encoding='cp1252'."
        )
    words = re.findall(
        rb"[\w\x80-\xff]*[\x80-\xff][\w\x80-\xff]*", raw[max(first_bad - 30, 0) :][:5000]
    )
    guess = "cp1252"
    # Western languages scatter their accents; other scripts fill whole words with high bytes.
    if sum(bool(re.search(rb"[\x80-\xff]{3}", word)) for word in words) > len(words) / 3:
        guess = _other_script(b" ".join(words)) or guess
    for name in (guess, "cp1252", "cp1250", "latin-1"):
        try:
            raw.decode(name)
        except UnicodeDecodeError:
            continue
        break
    sample = ", ".join(repr(w.decode(name, "replace")[:30]) for w in list(dict.fromkeys(words))[:3])
    log.doubts.append(
        f"The text is not UTF-8, and was read with encoding={name!r}, which gives {sample}. If "
        "that is wrong, pass another: 'cp1252' is Western, 'cp1250' Central European, 'cp1251' "
        "Cyrillic, 'cp936' and 'cp950' Chinese. Numbers are not affected."
    )
    return name


def _other_script(words: bytes) -> str | None:
    try:
        from charset_normalizer import from_bytes
    except ImportError:
        return None
    best = from_bytes(words, cp_isolation=_OTHER_CODE_PAGES).best()
    return best.encoding if best else None


def _separator(lines: list[str]) -> str:
    """The character that splits the most lines into the same number of fields."""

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
    if scores[best] < 0.5 and evenness(" ") > 0.8:
        return " "
    return next(s for s in _SEPARATORS if scores[s] >= 0.8 * scores[best]) if scores[best] else ","


def _records(lines: Iterator[str], separator: str) -> Iterator[list[str]]:
    if separator == " ":
        lines = (line.strip(" \n") + "\n" for line in lines)
    # Strict quoting would otherwise refuse a space between a closing quote and the separator.
    padding = re.compile(rf'" +(?={re.escape(separator)}|$)')
    lines = (padding.sub('"', line) if '" ' in line else line for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    done = 0
    try:
        for record in reader:
            yield record
            done = reader.line_num
    except csv.Error as error:
        # Read leniently, an open quote would swallow the rows after it without a word.
        raise _QuotingError(
            f"Line {done + 1} cannot be split into fields ({error}). Look there for a quotation "
            "mark that is not closed, or pass separator=."
        ) from error
