"""Whether the user's own methods are still those that began a checkpoint."""

import sys
from collections.abc import Callable, Iterable
from typing import Any

from mediation_core.experiments.resuming.fingerprint import CODE, LIBRARY, fingerprint

PYTHON = "{}.{}".format(*sys.version_info)

# What `methods.json` holds: "python", "parts" (each method's fingerprint) and "moving" (the
# names of the parts that each was seen to change by running).
Record = dict[str, Any]


class OwnMethods:
    def __init__(self, methods: dict[str, str | Callable]) -> None:
        self.functions = {label: method for label, method in methods.items() if callable(method)}
        prints = {label: fingerprint(method) for label, method in self.functions.items()}
        self.parts = {label: found.parts for label, found in prints.items()}
        self.doubts = [
            f"{label!r} depends on {_some(found.unseen)}, which cannot be compared"
            for label, found in prints.items()
            if found.unseen
        ]

    def record(self) -> Record:
        return {"python": PYTHON, "parts": self.parts, "moving": {key: [] for key in self.parts}}

    def compare(self, record: Record) -> tuple[list[str], list[str]]:
        """The differences that show a method was changed, and those that leave it in doubt."""
        certain, doubtful = [], []
        for label, parts in self.parts.items():
            changed = _changed(record["parts"][label], parts)
            moving = tuple(f"{name}." for name in record["moving"][label])
            excuses = {
                "it changes that by running, as with a counter or a cache": {
                    name for name in changed if f"{name}.".startswith(moving)
                },
                "that is an installed library": {
                    name for name in changed if name.endswith(LIBRARY)
                },
                f"the run began on Python {record['python']}, which compiles differently": {
                    name for name in changed if name.endswith(CODE) and record["python"] != PYTHON
                },
            }
            if unexcused := changed.difference(*excuses.values()):
                certain.append(f"{label!r} differs in {_some(unexcused)}")
            doubtful += [
                f"{label!r} differs in {_some(names)}, but {excuse}"
                for excuse, names in excuses.items()
                if names
            ]
        return certain, doubtful

    def with_what_has_moved(self, record: Record) -> Record:
        """The record, told what the methods have changed since this run began."""
        moving = {
            label: sorted(
                _changed(self.parts[label], fingerprint(method).parts).union(
                    record["moving"][label]
                )
            )
            for label, method in self.functions.items()
        }
        return record | {"moving": moving}


def _changed(before: dict[str, str], after: dict[str, str]) -> set[str]:
    return {name for name, _ in before.items() ^ after.items()}


def _some(names: Iterable[str]) -> str:
    listed = sorted(filter(None, names)) or ["its kind"]
    shown = ", ".join(listed[:5]) + (" and more" if len(listed) > 5 else "")
    for mark, words in {f".{CODE}": "'s code", CODE: "its code", f".{LIBRARY}": ""}.items():
        shown = shown.replace(mark, words)
    return shown
