"""A folder that keeps a simulation's finished chunks, so that a stopped run can resume.

Format 1: `design.json` describes the run, and `piece-<condition>-<chunk>.json` holds one chunk's
sums. If a method is the user's own, `methods.json` itemises its fingerprint. Every file is JSON of
the form {"content": ..., "sha256": the checksum of the content}.
"""

import contextlib
import dataclasses
import hashlib
import json
import os
import uuid
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from mediation_core.experiments.resuming import first_fingerprint
from mediation_core.experiments.resuming.own_methods import OwnMethods
from mediation_core.intervals.hall import hall_for_a_mean
from mediation_core.simulation.design import Chunk, Condition, Plan
from mediation_core.simulation.replicate import Piece

FORMAT = 1
DESIGN_FILE, METHODS_FILE = "design.json", "methods.json"

# Methods corrected since version 1.0, with the formulas that its folders hold. A corrected method
# is written down under a new name, so that no folder can hold chunks of both.
SUPERSEDED: dict[Any, Callable] = {"hall": hall_for_a_mean}


class Checkpoint:
    """`plan` is the one to run: that given, or else with the formulas that began the folder."""

    def __init__(self, folder: str | os.PathLike, conditions: list[Condition], plan: Plan) -> None:
        self.folder = Path(folder)
        if self.folder.is_file():
            raise ValueError(f"checkpoint must be a folder, and {str(folder)!r} is a file.")
        self.plan, self._own = plan, OwnMethods(plan.methods)
        self._loaded: set[Path] = set()
        self._saved = 0
        owner, record = self._owner(), _read(self.folder / METHODS_FILE) or {}
        self._record = record if record.get("design") == owner else {}
        today = _describe(conditions, plan, _marks("fingerprint", self._own.parts))
        design, doubts = today, self._own.doubts
        if owner not in (None, _checksum(today)):
            design, doubts = self._recognise(conditions, today, owner)
        self._design = _checksum(design)
        self.folder.mkdir(parents=True, exist_ok=True)
        if _read(self.folder / DESIGN_FILE) is None:
            self._require_only_own_pieces()
            _write(self.folder / DESIGN_FILE, design)
        if self._own.functions and design is today and not self._record:
            self._keep({"design": self._design, **self._own.record()})
        if doubts and any(self.folder.glob("piece-*.json")):
            warnings.warn(
                f"Cannot tell whether the checkpoint folder {str(self.folder)!r} was made with "
                f"the same methods: {'; '.join(doubts)}. Its results are used. If you have "
                "changed such a method or its settings, use a new folder.",
                stacklevel=3,
            )

    def load(self, chunk: Chunk) -> Piece | None:
        """A finished chunk; None if it is absent or damaged, and so to be computed."""
        path = self._path(chunk)
        piece = _read(path)
        if piece is None or (piece.get("design"), piece.get("name")) != (self._design, path.stem):
            return None
        self._loaded.add(path)
        return np.array(piece["sums"]), piece["errors"]

    def save(self, chunk: Chunk, piece: Piece) -> None:
        path = self._path(chunk)
        if path in self._loaded:
            self._loaded.remove(path)
            return
        sums, errors = piece
        _write(
            path,
            {"design": self._design, "name": path.stem, "sums": sums.tolist(), "errors": errors},
        )
        self._saved += 1
        if self._record and self._saved.bit_count() == 1:  # seldom, as a method may hold much data
            self._keep(self._own.with_what_has_moved(self._record))

    def _keep(self, record: dict[str, Any]) -> None:
        if record != self._record:
            self._record = record
            _write(self.folder / METHODS_FILE, record)

    def _recognise(
        self, conditions: list[Condition], today: dict[str, Any], owner: str | None
    ) -> tuple[dict[str, Any], list[str]]:
        """This run as the folder describes it, and any reasons to doubt that it is the same."""
        tried = [today]
        if self._record and self._record["parts"].keys() == self._own.parts.keys():
            design = _describe(conditions, self.plan, _marks("fingerprint", self._record["parts"]))
            if owner == _checksum(design):
                certain, doubtful = self._own.compare(self._record)
                if certain:
                    raise self._refusal(
                        f"methods is not the same, for {'; '.join(certain)} (a mere counter or "
                        "cache can be put back as it was when the run began)"
                    )
                return design, self._own.doubts + doubtful
        own, marks = self._own.functions, {}
        with contextlib.suppress(ValueError, TypeError):  # then no earlier release ran it either
            marks = _marks("code", {key: first_fingerprint.recorded(own[key]) for key in own})
        for corrected in (True, False):
            tried.append(design := _describe(conditions, self.plan, marks, corrected))
            if owner == _checksum(design):
                if not corrected:
                    self.plan = self._with_superseded_methods(self.plan)
                return design, [
                    f"the release that began it did not record all that {label!r} depends on"
                    for label, method in own.items()
                    if not first_fingerprint.is_complete(method)
                ]
        if (stored := _read(self.folder / DESIGN_FILE)) is None:
            return today, []  # its pieces will refuse this run
        alike = next((one for one in tried if one["methods"] == stored.get("methods")), today)
        raise self._refusal(_difference(stored, alike))

    def _path(self, chunk: Chunk) -> Path:
        return self.folder / f"piece-{chunk.position}-{chunk.index}.json"

    def _owner(self) -> str | None:
        """The checksum of the design that began this folder, if any file still tells."""
        if (stored := _read(self.folder / DESIGN_FILE)) is not None:
            return _checksum(stored)
        pieces = filter(None, map(_read, self.folder.glob("piece-*.json")))
        return next((piece.get("design") for piece in pieces), None)

    def _with_superseded_methods(self, plan: Plan) -> Plan:
        old = {
            label: SUPERSEDED[method]
            for label, method in plan.methods.items()
            if _is_corrected(method)
        }
        warnings.warn(
            f"The checkpoint folder {str(self.folder)!r} was begun by version 1.0, whose 'hall' "
            "overcorrects for skewness. So as not to mix the two, every row of "
            f"{', '.join(map(repr, old))} in this table uses that old formula. The other methods "
            "are not affected. For the corrected interval, use a new folder.",
            stacklevel=5,
        )
        return dataclasses.replace(plan, methods=plan.methods | old)

    def _require_only_own_pieces(self) -> None:
        """Without a readable design file, the pieces themselves say whose folder this is."""
        for path in self.folder.glob("piece-*.json"):
            piece = _read(path)
            if piece is not None and piece.get("design") != self._design:
                raise self._refusal(f"{path.name} is from another design")
        path = self.folder / DESIGN_FILE
        if path.exists() and _is_foreign(path):
            raise self._refusal(f"its {DESIGN_FILE} was not written by simulate")

    def _refusal(self, reason: str) -> ValueError:
        return ValueError(
            f"The checkpoint folder {str(self.folder)!r} belongs to another run: {reason}. "
            "Use a new folder, or the arguments that made this one."
        )


def stored_seed(folder: str | os.PathLike) -> int | None:
    """The seed of the run in a folder, so that one started with rng=None can resume."""
    return (_read(Path(folder) / DESIGN_FILE) or {}).get("rng")


def _is_corrected(method: str | Callable) -> bool:
    return isinstance(method, str) and method in SUPERSEDED


def _marks(kind: str, contents: dict[str, Any]) -> dict[str, str]:
    return {label: f"{kind} {_checksum(content)[:12]}" for label, content in contents.items()}


def _describe(
    conditions: list[Condition], plan: Plan, marks: dict[str, str], corrected: bool = True
) -> dict[str, Any]:
    def named(label: str, method: str | Callable) -> str:
        if corrected and _is_corrected(method):
            return f"{label} ({method}, corrected)"
        return label if method == label else f"{label} ({marks.get(label, method)})"

    sizes = list(dict.fromkeys(condition.n for condition in conditions))
    return {
        "format": FORMAT,
        "populations": [condition.identity for condition in conditions if condition.n == sizes[0]],
        "n": [
            condition.n for condition in conditions if condition.identity == conditions[0].identity
        ],
        "methods": [named(label, method) for label, method in plan.methods.items()],
        "levels": plan.levels,
        "n_reps": plan.n_reps,
        "n_resamples": plan.n_resamples,
        "rng": plan.seed,
    }


def _difference(stored: dict[str, Any], design: dict[str, Any]) -> str:
    if stored.get("format") != FORMAT:
        return f"it has format {stored.get('format')}, and this version reads format {FORMAT}"
    return "; ".join(
        f"{name} is {str(stored.get(name))[:200]} there and {str(value)[:200]} here"
        for name, value in design.items()
        if stored.get(name) != value
    )


def _checksum(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _read(path: Path) -> dict[str, Any] | None:
    try:
        file = json.loads(path.read_bytes())
        return file["content"] if file["sha256"] == _checksum(file["content"]) else None
    except (FileNotFoundError, NotADirectoryError, ValueError, KeyError, TypeError):
        return None


def _is_foreign(path: Path) -> bool:
    try:
        return not {"content", "sha256"} & set(json.loads(path.read_bytes()))
    except (ValueError, TypeError):
        return False


def _write(path: Path, content: dict[str, Any]) -> None:
    # Renaming is atomic. If the machine dies before the bytes are on disk, the checksum tells.
    draft = path.with_name(f"{path.name}.{uuid.uuid4().hex}.part")
    try:
        draft.write_text(json.dumps({"content": content, "sha256": _checksum(content)}), "utf-8")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
