"""The table of natural effects, with odds ratios and the proportion mediated."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mediation_core.analysis import tables
from mediation_core.analysis.fitted import Fitted
from mediation_core.checks import NotDefinedError
from mediation_core.model.catalogue import NATURAL
from mediation_core.reporting.records import Line

STABLE_Z = 4  # a denominator nearer to zero than this, in SEs, has a relative error over a quarter


def lines(fit: Fitted, method: str, level: float) -> list[Line]:
    if not (fit.model.contrast or fit.is_simple):
        raise NotDefinedError(
            "Natural effects are for one mediator without moderators, and two values of X: with "
            "more groups pass contrast=. This model's effects are in .effects."
        )
    found = []
    for name in NATURAL:
        # In the linear model without X × M, both indirect effects are ab and both direct are c'.
        linear = None if name.startswith("indirect") else name.split()[0]
        entry = fit.catalogue.find(name if fit.model.contrast else linear)
        found.append(tables.line(fit, replace(entry, label=name), fit.effect(entry), method, level))
    return found


def odds_ratios(fit: Fitted, method: str, level: float) -> list[Line]:
    """Of the same averaged probabilities, so those that add up as differences multiply here."""
    if fit.model.outcomes[0] not in fit.model.links:
        return []
    found = []
    for entry in map(fit.catalogue.find, NATURAL):
        log_odds = replace(entry, worlds=tuple(4 + world for world in entry.worlds))
        line = tables.line(fit, entry, fit.effect(log_odds), method, level)
        estimate, low, high = np.exp([line.estimate, line.low, line.high]).tolist()
        found.append(replace(line, estimate=estimate, low=low, high=high, se=np.nan))
    return found


def proportion_caution(found: list[Line]) -> str:
    *parts, total = found
    if not abs(total.estimate) >= STABLE_Z * total.se:
        return (
            "The proportion mediated is unstable: it divides by a total effect that lies within "
            f"{STABLE_Z} standard errors of zero."
        )
    if any(part.estimate * total.estimate < 0 for part in parts):
        return "The direct and indirect effects are opposed, so their ratio is no proportion."
    return ""


def table(fit: Fitted, method: str, level: float) -> pd.DataFrame:
    found = lines(fit, method, level)
    result = tables.frame(found, "effect", ["estimate", "se", "low", "high", "p_value"])
    if ratios := odds_ratios(fit, method, level):
        columns = ["odds_ratio", "odds_ratio_low", "odds_ratio_high"]
        result[columns] = tables.frame(ratios, "effect", ["estimate", "low", "high"]).to_numpy()
    shares = result["estimate"].iloc[:2] / found[-1].estimate
    notes = [proportion_caution(found)] * 2 + [""] * 3
    redrawn = tables.redraw_caution(fit, [method])
    notes = [
        " ".join(filter(None, [line.note, redrawn * (line.method != "t"), note]))
        for line, note in zip(found, notes, strict=True)
    ]
    return result.assign(proportion_mediated=shares, note=notes)
