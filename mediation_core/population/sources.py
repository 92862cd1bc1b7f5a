"""The causes and errors of a path model, and the error variances that standardize it."""

import itertools
import math
from collections.abc import Mapping

import numpy as np

from mediation_core import checks
from mediation_core.model.system import Model
from mediation_core.population.causes import Causes, grid, mixed
from mediation_core.population.generator import Generator
from mediation_core.population.single import ERRORS

SHAPES = ("normal", "skewed", "heavy_tailed")


class Sources:
    """With `whole`, binary causes are exactly 0 and 1; otherwise they stay standardized."""

    def __init__(
        self,
        model: Model,
        shares: Mapping[str, float],
        means: Mapping[str, float],
        sds: Mapping[str, float],
        correlations: Mapping[tuple[str, str], float],
        shape: str,
        whole: bool,
    ) -> None:
        if shape not in SHAPES:
            raise checks.unknown("kind of errors", shape, SHAPES)
        given = [model.variable(i) for i in range(len(model.exogenous))]
        in_products = set(itertools.chain(*model.products))
        names = sorted(given, key=lambda name: (name not in shares, name not in in_products))
        linear = [name for name in model.terms if name not in model.links]
        for pair in correlations:
            is_pair = isinstance(pair, tuple) and len(pair) == len(set(pair)) == 2
            if not (is_pair and (set(pair) <= set(names) or set(pair) <= set(linear))):
                raise ValueError(
                    f"correlations takes pairs from the causes {names}, or from {linear} for "
                    f"their errors, not {pair!r}."
                )
        binary = [shares[name] for name in names if name in shares]
        self.standard = Causes(names, binary, _matrix(names, correlations))
        self.n_curved = sum(name in in_products and name not in shares for name in names)
        self.error_root = np.linalg.cholesky(_matrix(list(model.terms), correlations))
        self.error_root *= np.array([[sds.get(name, 1.0)] for name in model.terms])
        self.order, self._shape = [names.index(name) for name in given], shape
        self._means = np.array([[means.get(name, 0.0)] for name in given])
        self._sds = np.array([[sds.get(name, 1.0)] for name in given])
        self._whole = [i for i, name in enumerate(given) if whole and name in shares]

    def causes(self, size: int, n: int, rng: np.random.Generator) -> np.ndarray:
        values = self.standard.draw(size, n, rng)[:, self.order] * self._sds + self._means
        values[:, self._whole] = values[:, self._whole] > 0.5
        return values

    def errors(self, size: int, n: int, rng: np.random.Generator) -> np.ndarray:
        return mixed(self.error_root, ERRORS[self._shape](rng, (size, len(self.error_root), n)))


def standardize(generator: Generator, sources: Sources) -> None:
    """Set each equation's intercept and error SD, in turn, so its outcome has mean 0 and SD 1."""
    model, k = generator.model, len(sources.order)
    if any(sum(name in model.terms for name in term) > 1 for term in model.products):
        raise ValueError("standardized=True allows one variable with an equation in each product.")
    straight = k - sources.standard.n_binary - sources.n_curved + len(model.terms)
    degree = 1 + sum(max(map(len, terms)) - 1 for terms in model.terms.values())
    noise, weights = grid(sources.standard, sources.n_curved, straight, degree + 1)
    causes = sources.standard.mix(noise[None, :k])[:, sources.order]
    for j, outcome in enumerate(model.terms):
        i, errors = model.position(outcome), mixed(sources.error_root, noise[None, k:])
        predicted = generator.slopes[i] @ generator.complete(causes, errors)[0]
        predicted -= (mean := weights @ predicted)
        explained, shared = weights @ predicted**2, weights @ (predicted * errors[0, j])
        if explained >= 1:
            raise ValueError(
                f"These coefficients are impossible together: its predictors would explain "
                f"{explained:.1%} of the variance of {outcome!r}. Bring them nearer to 0."
            )
        generator.intercepts[i] = -mean
        sources.error_root[j] *= math.sqrt(shared**2 + 1 - explained) - shared


def _matrix(names: list[str], correlations: Mapping[tuple[str, str], float]) -> np.ndarray:
    matrix = np.eye(len(names))
    for pair, value in correlations.items():
        if set(pair) <= set(names):
            i, j = map(names.index, pair)
            if matrix[i, j] not in (0, value):
                raise ValueError(f"correlations gives two values for the pair {pair!r}.")
            matrix[i, j] = matrix[j, i] = value
    if np.linalg.eigvalsh(matrix)[0] < 1e-9:
        raise ValueError(f"The correlations among {names} are impossible together; weaken them.")
    return matrix
