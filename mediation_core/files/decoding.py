"""From bytes to text: find the encoding."""

from __future__ import annotations

import codecs
import re

from .grid import Log
from .source import Source

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_CODE_PAGES = [f"cp{page}" for page in (1251, 1253, 1255, 1256, 874, 932, 936, 949, 950)]


def decode(file: Source, encoding: str | None, log: Log) -> str:
    """The text of a file, with plain line ends."""
    encoding = "utf-8" if file.is_decoded else encoding or _marked_encoding(file.content)
    try:
        text = file.content.decode(encoding) if encoding else _unmarked(file.content, log)
    except (LookupError, UnicodeError) as error:
        raise ValueError(
            f"{file.name} cannot be read with encoding={encoding!r} ({error}). "
            "Try 'utf-8', 'utf-16' or a Windows code page such as 'cp1252'."
        ) from error
    start = text[:2000]
    if len(re.findall(r"[\x00-\x08\x0e-\x1a]", start)) > 0.05 * len(start):
        raise ValueError(f"{file.name} is not a CSV, TSV, spreadsheet, SPSS, Stata or SAS file.")
    if re.match(r"\W*(<!doctype|<html|<\?xml|<table)|\s*[\[{]\s*[{\"]", start, re.IGNORECASE):
        raise ValueError(f"{file.name} holds HTML, XML or JSON. Export the data as CSV.")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff")


def _mixed(raw: bytes) -> str:
    """UTF-8, with the bytes that are not UTF-8 read as Windows-1252."""
    western = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    return raw.decode("utf-8", "surrogateescape").translate(western)


def _marked_encoding(raw: bytes) -> str | None:
    for mark, name in _MARKS.items():
        if raw.startswith(mark):
            return name
    start = raw[:2000]
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 4 and start.count(0) < 1.2 * high_bytes.count(0):
            return name
    return None


def _unmarked(raw: bytes, log: Log) -> str:
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError as error:
        page = _code_page(raw, error.start, log)
    return raw.decode(page) if page else _mixed(raw)


def _code_page(raw: bytes, first_bad: int, log: Log) -> str | None:
    """A file does not say which code page it is in, so this guess always comes with a warning."""
    near = raw[max(first_bad - 100_000, 0) : first_bad + 100_000]
    as_utf8 = near.decode("utf-8", errors="replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", as_utf8)) >= as_utf8.count("\ufffd"):
        line = raw.count(b"\n", 0, first_bad) + 1
        log.doubts.append(
            f"The file mixes encodings: it looks like UTF-8, but line {line} is not, and such "
            "letters were read as 'cp1252'. Check them, or pass encoding=."
        )
        return None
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
