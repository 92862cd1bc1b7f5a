"""The figures of each path and each effect."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from mediation_core.analysis import inference
from mediation_core.analysis.cautions import FEW_ROWS
from mediation_core.analysis.fitted import Fitted
from mediation_core.checks import NotDefinedError
from mediation_core.estimation.effect import Effect
from mediation_core.intervals.normal import second_order_se
from mediation_core.intervals.table import METHODS, interval_method
from mediation_core.model.catalogue import Entry
from mediation_core.model.system import Arrow
from mediation_core.reporting.records import Line, Path

MANY_REDRAWN = 0.01


def t_test(fit: Fitted, arrow: Arrow, level: float) -> dict[str, float]:
    fitted = fit.samples.fitted
    slope, se, df = fitted.slope(arrow).item(), fitted.se(arrow).item(), fitted.df(arrow)
    margin = float(stdtrit(df, (1 + level) / 2)) * se
    figures = {"estimate": slope, "se": se, "df": df, "p_value": fitted.p_value(arrow).item()}
    return figures | {"low": slope - margin, "high": slope + margin}


def paths(fit: Fitted, level: float = 0.95) -> list[Path]:
    model, found = fit.model, []
    for label, arrow in fit.arrows.items():
        test, target = t_test(fit, arrow, level), model.variable(arrow.target)
        found.append(
            Path(
                label,
                model.names[arrow.source],
                target,
                t=test["estimate"] / test["se"],
                column=arrow.source,
                is_total=arrow.predictors != model.predictors[target],
                **test,
            )
        )
    return found


def by_method(effect: Effect, method: str, level: float) -> dict:
    """low, high, p_value and note. Where the method is not defined, the note says why."""
    try:
        limits = inference.interval(effect, method, level)
    except NotDefinedError as reason:
        return {"low": np.nan, "high": np.nan, "p_value": np.nan, "note": str(reason)}
    note = inference.thin_tail_note(effect, method, level, limits)
    return {**limits._asdict(), "p_value": inference.p_value(effect, method), "note": note}


def line(fit: Fitted, entry: Entry, effect: Effect, method: str, level: float) -> Line:
    if effect.formula.is_slope:
        test: dict = t_test(fit, effect.formula.route()[0], level)
        return Line(entry, method="t", **test)
    found, floor = by_method(effect, method, level), inference.p_floor(effect, method)
    se = np.nan
    if fit.has_rows and (interval_method(method).source == "bootstrap"):
        se = effect.bootstrap.std(ddof=1)
    elif method == "second_order":
        se = np.nan if np.isnan(found["low"]) else second_order_se(effect)[0]
    elif not effect.formula.standardize:
        se = effect.se[0]
    return Line(entry, float(effect.estimate[0]), float(se), method=method, p_floor=floor, **found)


def effects(fit: Fitted, method: str, level: float, standardize: str | None = None) -> list[Line]:
    """Those that have a single value: the indirect ones, then the direct and total."""
    interval_method(method)
    entries = [
        entry
        for entry in fit.catalogue.entries.values()
        if not entry.moderators and entry.kind != "natural"
    ]
    entries.sort(key=lambda entry: entry.kind in ("direct", "total"))
    chosen = ((entry, fit.effect(entry, standardize)) for entry in entries)
    return [
        line(fit, e, effect, method, level) for e, effect in chosen if fit.knows(effect.formula)
    ]


def frame(records: list[Line] | list[Path], index: str, columns: list[str]) -> pd.DataFrame:
    rows = [[getattr(record, name) for name in columns] for record in records]
    return pd.DataFrame(rows, pd.Index([record.label for record in records], name=index), columns)


def baron_kenny(fit: Fitted, effect: Effect, alpha: float) -> str:
    if inference.p_value(effect, "baron_kenny") >= alpha:
        return "none"
    x, y = effect.formula.x, fit.model.variable(effect.formula.y)
    return (
        "partial" if fit.samples.fitted.p_value(fit.model.coefficient(x, y)) < alpha else "complete"
    )


def redraw_caution(fit: Fitted, methods: list[str]) -> str:
    resamples = any(METHODS[m].source == "bootstrap" for m in methods if m in METHODS)
    samples = fit.samples
    if not resamples or samples.n_redrawn <= MANY_REDRAWN * samples.n_resamples:
        return ""
    if fit.model.links or fit.rows.design.fiml:
        cause = "separation" if fit.model.links else "too few observed values"
        return (
            f"{samples.n_redrawn:,} resamples could not be fitted ({cause}) and were redrawn to "
            f"get {samples.n_resamples:,}. Bootstrap intervals are unreliable with so many."
        )
    cause = f"Some value of {fit.model.causes[0]!r} or of another predictor is so rare"
    if len(fit.rows.used) < len(fit.model.columns) + FEW_ROWS:
        cause = f"With only {samples.n} rows, each matters so much"
    return (
        f"{samples.n_redrawn:,} singular resamples were redrawn to get {samples.n_resamples:,}. "
        f"{cause} that resamples often lack it, and bootstrap intervals are unreliable then."
    )
