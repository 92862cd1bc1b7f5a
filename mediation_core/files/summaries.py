"""Recognise a row of means, SDs, sums or counts by its numbers alone."""

from __future__ import annotations

import warnings

import numpy as np

# A block is a summary if cases would match the statistics this well less often than this.
CHANCE = 1e-6
_SAMPLE = 500


class Cases:
    """The rows taken to be cases, as a yardstick for the rows that follow them."""

    def __init__(self, values: np.ndarray) -> None:
        self.values = values
        self.sample = values[:: len(values) // _SAMPLE + 1]
        self.places = _places(self.sample).max(axis=0)
        self.low, self.high = np.fmin.reduce(values), np.fmax.reduce(values)
        self.centre = np.nansum(self.sample, axis=0) / np.isfinite(self.sample).sum(axis=0).clip(1)
        self.moments = self._moments(values)
        gaps = np.diff(np.sort(self.sample, axis=0), axis=0)
        self.step = np.fmin.reduce(np.where(gaps > 1e-6, gaps, np.nan), initial=np.inf)

    def _moments(self, rows: np.ndarray) -> np.ndarray:
        shifted = rows - self.centre
        is_missing = np.isnan(shifted)
        shifted[is_missing] = 0
        squares = np.einsum("ij,ij->j", shifted, shifted)
        return np.array([len(rows) - is_missing.sum(axis=0), shifted.sum(axis=0), squares])

    def chances(self, rows: np.ndarray, more: np.ndarray) -> np.ndarray:
        """For each row, how often a case would match one statistic as well: 1 for no match.

        The statistics are those of the cases and the rows in `more`.
        """
        n, total, squares = self.moments + self._moments(more)
        mean, variance = self.centre + total / n, (squares - total**2 / n).clip(0) / (n - 1)
        sd = np.sqrt(variance)
        statistics = np.array(
            [mean, sd, sd * np.sqrt(1 - 1 / n), variance, sd / n**0.5, mean * n, n]
        )
        places = _places(rows)
        # The cases may have been rounded after the statistics were worked out.
        blur = np.where(self.places > 0, 10.0**-self.places, 0)
        blurs = np.array([*[blur / n**0.5] * 5, blur * n**0.5, 0 * blur])[:, None]
        rounding = np.minimum(0.5001 * 10.0**-places, np.maximum(0.0501, np.abs(rows) / 100))
        slack = rounding + 1e-7 * np.abs(rows) + blurs
        matches = np.abs(rows - statistics[:, None]) <= slack
        filled = np.isfinite(rows).sum(axis=1)
        high = np.fmax.reduce([self.high, *more])
        reach = np.maximum(high + np.abs(high) + sd, 12)  # past any case, and any rating scale
        chances = np.ones(len(rows))
        for kind, i in np.argwhere(matches.sum(axis=2) >= np.maximum(2, 2 / 3 * filled)):
            row, near = rows[i], slack[kind, i]
            seen = np.mean(np.abs(self.sample - row) <= near, axis=0)
            # A mean of three items has many places, but can take only a few values.
            steps = (row - self.low) / self.step
            is_on_grid = (self.places > 2) & (np.abs(steps - steps.round()) < 0.01)
            width = np.where(is_on_grid, np.fmax(near, self.step / 2), near)
            chance = np.fmax(seen, width / np.maximum(sd, np.abs(row - mean))).clip(0, 1)
            is_finer, is_far = places[i] > self.places, row > reach
            # A whole number within reach is no evidence, and the same number is evidence once.
            is_first = np.isin(np.arange(len(row)), np.unique(row, return_index=True)[1])
            counted = np.where(is_first & (places[i] > 0), chance, 1)
            counted = np.where(is_far | (is_finer & is_first), chance / 100, counted)
            chances[i] = min(chances[i], counted[matches[kind, i] & (sd > 0)].prod())
        return chances

    def is_foreign(self, row: np.ndarray) -> bool:
        """Whether most of a row's numbers are out of the cases' range, or have more places."""
        is_new = (_places(row) > self.places) | (row < self.low) | (row > self.high)
        return bool(2 * is_new.sum() > np.isfinite(row).sum())

    def is_landmark(self, row: np.ndarray, is_suspect: bool) -> bool:
        """Whether a row holds the least, greatest or middle values of several measurements."""
        has = np.isfinite(row)
        with warnings.catch_warnings(action="ignore"):  # of a column with no numbers
            marks = np.array([self.low, self.high, np.nanmedian(self.values, axis=0)])
        is_near = np.abs(row - marks) <= 0.5001 * 10.0 ** -np.maximum(_places(row), self.places)
        is_telling = is_suspect or np.count_nonzero(self.places[has]) > 1
        return bool(is_telling and is_near[:, has].all(axis=1).any())


def may_end_in_statistics(values: np.ndarray, start: int) -> bool:
    """A quick look: is a row from `start` on near the means, SDs or sums of the rows above one?"""
    is_seen = ~np.isnan(values)
    filled = np.where(is_seen, values, 0)
    parts = np.array([is_seen.T, filled.T, filled.T**2])
    after = np.cumsum(parts[..., : start - 1 : -1], axis=-1)  # of the last row, the last two, ...
    n, total, squares = (parts.sum(axis=-1, keepdims=True) - after).transpose(0, 2, 1)[:, :, None]
    statistics = np.array([total / n, np.sqrt((squares - total**2 / n) / (n - 1)), total])
    rows = values[start:]
    is_near = np.abs(statistics - rows) <= np.where(rows == rows.round(1), 0.0501, 0.00501)
    return bool((is_near.sum(axis=-1) >= max(2, 2 / 3 * values.shape[1])).any())


def _places(values: np.ndarray) -> np.ndarray:
    """The decimal places that each number needs, up to 8."""
    scaled = values[..., None] * 10.0 ** np.arange(8)
    return (np.abs(scaled - np.round(scaled)) > 1e-6).sum(axis=-1)
