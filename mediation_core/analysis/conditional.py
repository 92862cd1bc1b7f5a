"""Effects at chosen values of the moderators, and where along a moderator they exclude zero."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from mediation_core.analysis import inference, tables
from mediation_core.analysis.fitted import At, Fitted
from mediation_core.checks import NotDefinedError
from mediation_core.model.catalogue import Entry
from mediation_core.model.system import Factor, Value
from mediation_core.reporting.records import Curve, Line

PERCENTILES = (16, 50, 84)
GRID_POINTS, HALVINGS = 101, 30
MAX_LINES, MAX_CURVES = 100_000, 8
SIGNS = ("negative", "includes zero", "positive")


def probes(fit: Fitted, at: At) -> dict[str, list[Value]]:
    """The values of each moderator: those given, or else PROCESS's."""
    model = fit.model
    found: dict[str, list] = {}
    if not model.moderators:
        raise NotDefinedError("This model has no moderator, so its effects are those in .effects.")
    if at is not None and not isinstance(at, Mapping):
        raise ValueError(f"at must be a dict from moderators to their values, not {at!r}.")
    for name in model.moderators:
        if own := model.groups.get(name) or model.two_valued.get(name):
            found[name] = list(own)
        else:
            values = np.percentile(fit.rows.values[Factor(name)], PERCENTILES, method="weibull")
            found[name] = np.unique(values).tolist()
    for key, given in (at or {}).items():
        several = isinstance(given, Iterable) and not isinstance(given, str)
        found[str(key)] = [
            fit.catalogue.value(str(key), v) for v in (given if several else [given])
        ]
        if not found[str(key)]:
            raise ValueError(f"at gives no value for {key!r}.")
    return found


def places(values: Mapping[str, Iterable[Value]]) -> list[dict[str, Value]]:
    """Every combination of the moderators' values."""
    return [dict(zip(values, row, strict=True)) for row in itertools.product(*values.values())]


def lines(
    fit: Fitted, entry: Entry, values: dict[str, list[Value]], method: str, level: float
) -> list[Line]:
    if np.prod([*map(len, values.values())], dtype=float) > MAX_LINES:
        raise ValueError(f"at can give at most {MAX_LINES:,} combinations of values.")
    return [
        replace(tables.line(fit, entry, fit.effect(entry, at=at), method, level), at=at)
        for at in places(values)
    ]


def moderated_lines(fit: Fitted, method: str, level: float) -> list[Line]:
    """Each route, direct effect and index that varies, along the moderators that it depends on."""
    entries = [e for e in fit.catalogue.of_kind("specific", "direct", "index") if e.moderators]
    values = probes(fit, None) if entries else {}
    own = ((entry, {name: values[name] for name in entry.moderators}) for entry in entries)
    return [line for entry, at in own for line in lines(fit, entry, at, method, level)]


def table(fit: Fitted, effect: str | None, at: At, method: str, level: float) -> pd.DataFrame:
    values, entries = probes(fit, at), fit.catalogue.of_kind("specific", "direct")
    if effect is not None:
        entries = [fit.catalogue.find(effect)]
        values = {w: given for w, given in values.items() if w not in [s[0] for s in entries[0].by]}
    found = [line for entry in entries for line in lines(fit, entry, values, method, level)]
    index = [(line.label, *line.at.values()) for line in found]
    columns = ["estimate", "se", "low", "high", "p_value", "method", "note"]
    named = pd.MultiIndex.from_tuples(index, names=["effect", *values])
    return tables.frame(found, "effect", columns).set_axis(named)


def lone_probes(fit: Fitted, at: At) -> str:
    """A caution if most people share one value of a moderator, so that the table shows no other."""
    chosen = {*map(str, at or {})}
    return " ".join(
        f"The 16th, 50th and 84th percentiles of {name!r} are all {values[0]:.4g}. Choose other "
        "values with at=."
        for name, values in probes(fit, None).items()
        if len(values) == 1 and name not in chosen
    )


def outside_the_data(fit: Fitted, at: At) -> list[str]:
    said = []
    for name, values in probes(fit, at).items() if at else ():
        if (seen := fit.rows.values.get(Factor(name))) is None:
            continue
        if far := [f"{v:.4g}" for v in values if not seen.min() <= float(v) <= seen.max()]:
            said.append(
                f"{name!r} runs from {seen.min():.4g} to {seen.max():.4g} in these data, so an "
                f"effect at {', '.join(far[:3])} is an extrapolation."
            )
    return said


def curve(fit: Fitted, entry: Entry, at: dict[str, Value], method: str, level: float) -> Curve:
    """An effect along the one moderator that `at` leaves free."""
    (name,) = (w for w in entry.moderators if w not in at)

    def figures(value: Value) -> tuple[float, ...]:
        effect = fit.effect(entry, at={**at, name: value})
        if effect.formula.is_slope:
            test = tables.t_test(fit, effect.formula.route()[0], level)
            return test["estimate"], test["low"], test["high"]
        return float(effect.estimate[0]), *inference.interval(effect, method, level)

    def sign(value: Value) -> int:
        _, low, high = figures(value)
        return (low > 0) - (high < 0)

    if own := fit.model.groups.get(name) or fit.model.two_valued.get(name):
        return Curve(entry.label, name, at, list(own), np.array([*map(figures, own)]))
    seen = fit.rows.values[Factor(name)]
    grid = np.linspace(seen.min(), seen.max(), GRID_POINTS).tolist()
    found = np.array([*map(figures, grid)])
    signs = ((found[:, 1] > 0).astype(int) - (found[:, 2] < 0)).tolist()
    regions = [(grid[0], signs[0])]
    for start, end, goal in zip(grid, grid[1:], signs[1:], strict=False):
        while regions[-1][1] != goal and len(regions) < GRID_POINTS:
            low, high = max(start, regions[-1][0]), end
            for _ in range(HALVINGS):
                middle = (low + high) / 2
                low, high = (middle, high) if sign(middle) == regions[-1][1] else (low, middle)
            regions.append((high, sign(high)))
    starts = [start for start, _ in regions]
    shares = np.histogram(seen, [*starts, grid[-1]])[0] / len(seen)
    columns = {"start": starts, "end": [*starts[1:], grid[-1]]}
    columns |= {"interval": [SIGNS[1 + s] for _, s in regions], "share": shares.tolist()}
    return Curve(entry.label, name, at, grid, found, pd.DataFrame(columns).rename_axis(name))


def curves(fit: Fitted, effect: str | None, at: At, method: str, level: float) -> list[Curve]:
    """Along one moderator, a quantity if there is one, with a curve for each value of any other."""
    values, catalogue = probes(fit, at), fit.catalogue
    entries = [catalogue.find(effect)] if effect is not None else catalogue.of_kind("specific")
    if effect is None and not any(entry.moderators for entry in entries):
        entries = catalogue.of_kind("direct")
    fixed = [str(name) for name in at or {}]
    free = [w for entry in entries for w in entry.moderators if w not in fixed]
    if not free:
        raise NotDefinedError(
            f"The effect {entries[0].label!r} does not vary with any moderator that at= leaves "
            "free. Choose another with effect=."
        )
    along = min(free, key=lambda w: w in fit.model.groups or w in fit.model.two_valued)
    wanted = []
    for entry in (entry for entry in entries if along in entry.moderators):
        others = {w: values[w] for w in entry.moderators if w != along}
        wanted += [(entry, place) for place in places(others)]
    if len(wanted) > MAX_CURVES:
        raise ValueError(f"That makes {len(wanted)} curves. Choose fewer with effect= and at=.")
    return [curve(fit, entry, place, method, level) for entry, place in wanted]


def johnson_neyman(
    fit: Fitted, effect: str | None, at: At, method: str, level: float
) -> pd.DataFrame:
    values, entry = probes(fit, at), fit.catalogue.find(effect)
    fixed = {str(name): values[str(name)][0] for name in at or {}}
    free = [w for w in entry.moderators if w not in fixed]
    if len(free) != 1 or any(len(values[name]) > 1 for name in fixed):
        raise NotDefinedError(
            f"A Johnson-Neyman region runs along one moderator, and {entry.label!r} depends on "
            f"{list(entry.moderators) or 'none'}. Choose an effect that varies with effect=, and "
            "give every moderator but one a single value with at=."
        )
    regions = curve(fit, entry, fixed, method, level).regions
    if regions is None:
        raise NotDefinedError(
            f"{free[0]!r} has groups or two values, and so no region. See conditional_effects()."
        )
    return regions
