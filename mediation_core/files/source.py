"""The bytes, the name and the format of whatever read_data was given."""

from __future__ import annotations

import io
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from .grid import MAX_BYTES, some

_MARKS = {
    b"PK\x03\x04": "xlsx",
    b"\xd0\xcf\x11\xe0": "xls",
    b"$FL2": "sav",
    b"$FL3": "sav",
    b"<stata_dta>": "dta",
    **{bytes([version, order, 1]): "dta" for version in range(104, 116) for order in (1, 2)},
    bytes(12) + b"\xc2\xea\x81\x60": "sas7bdat",
    b"HEADER RECORD*******LIB": "xport",
}
_ENDINGS = {".dta": "dta", ".por": "por", ".sav": "sav", ".sas7bdat": "sas7bdat", ".xpt": "xport"}
_OTHER_FORMATS = {
    b"\x1f\x8b": "a compressed file: unpack it first",
    b"%PDF": "a PDF: export the data themselves as CSV",
    b"PAR1": "a Parquet file: use pandas.read_parquet",
}
# These are compressed, so their first bytes do not tell what they hold.
_OTHER_ENDINGS = {
    ".zip": "a zip archive: unpack it first",
    **dict.fromkeys([".rds", ".rda", ".rdata"], "an R file: save the data frame with write.csv"),
    **dict.fromkeys([".jasp", ".omv"], "in a format not read here: export CSV"),
}


class _NoSuchFileError(FileNotFoundError, ValueError):
    """Caught both as the usual error for a missing file and as this package's for bad input."""


@dataclass(frozen=True)
class Source:
    name: str
    content: bytes
    kind: str
    is_decoded: bool  # it came as text, and `content` is UTF-8


def load(given: Any) -> Source:
    name, content = _unpack(given)
    if not content:
        raise ValueError(f"{name} is empty. Export the data again.")
    if isinstance(content, str):
        return Source(name, content.encode(errors="replace"), "text", True)
    return Source(name, content, _kind(name, content), False)


def _unpack(given: Any) -> tuple[str, bytes | str]:
    if isinstance(given, str | os.PathLike):
        file = _existing_file(given)
        with file.open("rb") as stream:
            return file.name, _read(stream, file.name)
    if hasattr(given, "read"):
        name = getattr(given, "name", None)
        name = Path(name).name if isinstance(name, str) else "The file"
        return name, _read(given, name)
    if isinstance(getattr(given, "value", None), tuple | Mapping):  # the upload widget itself
        given = given.value
    if isinstance(given, Mapping) and "content" in given:
        uploads = [given]
    elif isinstance(given, Mapping):  # from Colab, or from ipywidgets 7
        uploads = [
            {"name": name, "content": item.get("content") if isinstance(item, Mapping) else item}
            for name, item in given.items()
        ]
    else:
        uploads = list(given) if isinstance(given, tuple | list) else [{"content": given}]
    binary = bytes | bytearray | memoryview
    if not all(isinstance(u, Mapping) and isinstance(u.get("content"), binary) for u in uploads):
        raise ValueError(
            "path must be the name of a file, an open file or an upload, "
            f"not a {type(given).__name__}."
        )
    names = [str(upload.get("name", "The file")) for upload in uploads]
    if len(names) != 1:
        found = f"Several files were uploaded ({some(names)})" if names else "Nothing was uploaded"
        raise ValueError(f"{found}. Upload one file, then read it.")
    return names[0], _read(io.BytesIO(uploads[0]["content"]), names[0])


def _existing_file(path: str | os.PathLike[str]) -> Path:
    if "://" in str(path):
        raise ValueError("read_data reads files on this computer: download the file first.")
    file = Path(path).expanduser()
    if not os.path.isfile(file):
        raise _NoSuchFileError(
            f"There is no file {str(file)[:300]!r}. Check its name, or give its full path: "
            f"the working folder is {Path.cwd()}."
        )
    return file


def _read(stream: IO[Any], name: str) -> bytes | str:
    """All of a stream, from its start, so that running a notebook's cell again gives the same."""
    blocks, size = [], 0
    try:
        if hasattr(stream, "seekable") and stream.seekable():
            stream.seek(0)
        while block := stream.read(2**26):
            size += len(block)
            if size <= MAX_BYTES + len(block):
                blocks.append(block)
            excess = block[max(len(block) - size + MAX_BYTES, 0) :]
            excess = excess.encode() if isinstance(excess, str) else excess
            if excess.translate(None, b",;\t| \r\n"):  # empty rows do not count
                break
    except (OSError, ValueError) as error:
        raise ValueError(f"{name} cannot be read ({error}). Open it with mode 'rb'.") from error
    if block:
        raise ValueError(
            f"{name} is too large: the limit is {MAX_BYTES / 1e6:,.0f} MB. "
            "Save only the columns you need, or read it with pandas."
        )
    return blocks[0][:0].join(blocks) if blocks else b""


def _kind(name: str, content: bytes) -> str:
    """The format, by the first bytes where they tell: extensions are often wrong."""
    ending = Path(name).suffix.lower()
    if ending in _OTHER_ENDINGS:
        raise ValueError(f"{name} is {_OTHER_ENDINGS[ending]}.")
    for mark, kind in _MARKS.items():
        if content.startswith(mark):
            is_open = kind == "xlsx" and (ending == ".ods" or b"opendocument.spr" in content[:200])
            return "ods" if is_open else kind
    for mark, advice in _OTHER_FORMATS.items():
        if content.startswith(mark):
            raise ValueError(f"{name} is {advice}.")
    return "por" if b"SPSSPORT" in content[400:500] else _ENDINGS.get(ending, "text")
