"""One record of a job, which is both carried out and written as Python, so the two agree.

Users' text is only ever an argument: it is passed as it is, and written with `repr`.
"""

import functools
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import mediation_core

WIDTH = 88


@dataclass(frozen=True)
class Name:
    """The result of an earlier call."""

    name: str

    def __repr__(self) -> str:
        return self.name


@dataclass(frozen=True)
class File:
    """An upload, or without content a file to write. The script finds either in its folder."""

    name: str
    content: bytes | None = None

    def __repr__(self) -> str:
        return repr(self.name)


@dataclass(frozen=True)
class Call:
    target: str  # the name given to its result, if any
    function: str  # such as "mc.mediate" or "fit.report"
    arguments: tuple[Any, ...] = ()
    options: dict[str, Any] = field(default_factory=dict)

    def run(self, known: dict[str, Any], folder: Path = Path()) -> Any:
        """Make the call, and add its result to those `known`."""

        def value(given: Any) -> Any:
            if isinstance(given, File) and given.content is not None:
                return {"name": given.name, "content": given.content}
            if isinstance(given, File):
                return folder / given.name
            return known[given.name] if isinstance(given, Name) else given

        owner, *path = self.function.split(".")
        function: Any = functools.reduce(
            getattr, path, mediation_core if owner == "mc" else known[owner]
        )
        known[self.target] = function(*map(value, self.arguments), **self.options)
        return known[self.target]

    def __str__(self) -> str:
        start = f"{self.target} = " * bool(self.target) + f"{self.function}("
        parts = [*map(repr, self.arguments), *(f"{k}={v!r}" for k, v in self.options.items())]
        if len(line := f"{start}{', '.join(parts)})") <= WIDTH:
            return line
        return "\n".join([start, *(f"    {part}," for part in parts), ")"])


def source(calls: list[Call], printed: Iterable[str]) -> str:
    uploads = any(isinstance(a, File) and a.content for call in calls for a in call.arguments)
    lines = [f"# Written for mediation_core {mediation_core.__version__}."]
    lines += ["# Run it in the folder that holds the data file."] * uploads
    lines += ["import mediation_core as mc", "", *map(str, calls)]
    return "\n".join([*lines, *(f"print({name})" for name in printed), ""])
