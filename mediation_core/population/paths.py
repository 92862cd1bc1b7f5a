"""The population of any path model."""

import math
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import logit, ndtri

from mediation_core import checks
from mediation_core.model.building import build
from mediation_core.model.catalogue import Catalogue, Entry
from mediation_core.model.equations import Equation, Term, parse_terms
from mediation_core.model.formula import Formula
from mediation_core.model.system import Model
from mediation_core.population.generator import Generator
from mediation_core.population.single import MAX_SAMPLE
from mediation_core.population.sources import Sources, standardize

Numbers = Mapping[Any, float] | None


class PathPopulation:
    """Any recursive model with known coefficients, for `simulate`, `power` and `sample_size`.

    By default the causes (every variable without an equation) and the errors are independent
    and standard normal. The equations are also the model that a simulation fits, so give a path of
    0 to any predictor that your analysis will include, such as X in the equation of Y.

    Parameters
    ----------
    equations : dict
        For each outcome, a dict from its predictors to their coefficients. "x:w" is a product.
    x, y : name, or a list of names
        The cause and the outcome, between which the effects run.
    standardized : bool
        Give every variable mean 0 and variance 1, by choosing the errors' variances, as Caron
        and Valois (2018) do. A binary cause is standardized too, and so is not 0 or 1, and a
        product is that of the standardized variables.
    correlations : dict, optional
        From pairs of causes, or pairs of outcomes for their errors, to correlations. Correlated
        errors of a mediator and its outcome are confounding, which biases the estimates.
    binary : list or dict, optional
        The variables that are 0 or 1, each with its chance of a 1 (one half, in a list). For a
        mediator or outcome that is the chance when its predictors are all 0.
    link : {"logit", "probit"}
        The scale of the coefficients of a binary mediator or outcome.
    contrast : two numbers, optional
        The values of X that natural effects compare: by default its only two, or else 0 and 1.
    means, sds : dict, optional
        Those of a cause; for a variable with an equation, its intercept and its error's SD.
    errors : {"normal", "skewed", "heavy_tailed"}
        The shape of the errors, as in `Population`.

    Examples
    --------
    >>> import mediation_core as mc
    >>> paths = {"m": {"x": 0.3, "w": 0.1, "x:w": 0.2}, "y": {"m": 0.5, "x": 0.1}}
    >>> pop = mc.PathPopulation(paths, x="x", y="y")
    >>> pop.true_effect("index: x -> m -> y by w"), pop.true_effect(at={"w": 1})
    (0.1, 0.25)
    >>> list(pop.sample(100, rng=1))
    ['x', 'w', 'm', 'y']
    """

    def __init__(
        self,
        equations: Mapping[str, Mapping[str, float]],
        *,
        x: str | Iterable[str],
        y: str | Iterable[str],
        standardized: bool = False,
        correlations: Numbers = None,
        binary: Iterable[str] | Numbers = None,
        link: str = "logit",
        contrast: tuple[float, float] | None = None,
        means: Numbers = None,
        sds: Numbers = None,
        errors: str = "normal",
    ) -> None:
        slopes = _coefficients(equations)
        shares = binary if isinstance(binary, Mapping) else dict.fromkeys(_names(binary), 0.5)
        shares = {v: checks.proportion(f"The chance that {v!r} is 1", shares[v]) for v in shares}
        links = dict.fromkeys(shares.keys() & slopes.keys(), checks.link(link))
        if link != "logit" and not links:
            raise ValueError("link= serves only a mediator or outcome that binary= names.")
        standardized = checks.flag("standardized", standardized)
        if contrast is not None:
            contrast = checks.pair("contrast", contrast, checks.number)
        written = [Equation(outcome, tuple(terms)) for outcome, terms in slopes.items()]
        model = build(written, _names(x), _names(y), links, contrast)
        values = {name: _two_values(p, standardized) for name, p in shares.items()}
        default = model.contrast and values.get(model.causes[0], model.contrast)
        model = replace(model, two_valued=values, contrast=contrast or default)
        means = _numbers("means", means, checks.number)
        sds = _numbers("sds", sds, checks.positive)
        for name in {*shares, *means, *sds} - model.upstream.keys():
            raise checks.unknown("variable", name, model.upstream)
        for name in shares.keys() & {*means, *sds}:
            raise ValueError(f"{name!r} is binary, so its chance of a 1 sets its mean and SD.")
        if standardized and (means or sds or links):
            raise ValueError(
                "standardized=True sets every mean and SD, so it goes with neither means, sds "
                "nor a binary mediator or outcome."
            )

        matrix, intercepts = np.zeros([len(model.columns)] * 2), np.zeros(len(model.columns))
        for outcome, terms in model.equations:
            i = model.position(outcome)
            matrix[i, [model.positions[term][0] for term in terms]] = list(slopes[outcome].values())
            intercepts[i] = means.get(outcome, 0.0)
            if outcome in links:
                intercepts[i] = (logit if link == "logit" else ndtri)(shares[outcome])
        if not standardized:
            means = means | shares
            sds |= {name: math.sqrt(p * (1 - p)) for name, p in shares.items() if name not in links}
        pairs = _numbers("correlations", correlations, checks.number)
        sources = Sources(model, shares, means, sds, pairs, errors, whole=not standardized)
        generator = Generator(model, matrix, intercepts, sources.causes, sources.errors)
        if standardized:
            standardize(generator, sources)
        options = {"standardized": standardized, "correlations": pairs, "binary": shares}
        options |= {"links": links, "contrast": contrast, "errors": errors.replace("normal", "")}
        self._begin(generator, options | {"means": means, "sds": sds})

    def _begin(self, generator: Generator, options: dict[str, Any]) -> None:
        def in_order(value: Any) -> Any:
            return sorted(value.items()) if isinstance(value, dict) else value

        # The engine reads these three. They are not part of the stable interface.
        self.generator, self.catalogue = generator, Catalogue(generator.model)
        given = [(name, in_order(value)) for name, value in sorted(options.items()) if value]
        self.identity = f"{_written(generator, repr)} {given}"

    @property
    def indirect(self) -> float:
        """The true indirect effect; with several mediators, their total."""
        return self.true_effect()

    @property
    def effects(self) -> pd.Series:
        """The true value of each effect that has a single one, by name."""
        labels = [label for label, entry in self.catalogue.entries.items() if not entry.moderators]
        return pd.Series(
            map(self.true_effect, labels), pd.Index(labels, name="effect"), name="true"
        )

    def true_effect(
        self, effect: str | None = None, *, at: Mapping[str, Any] | None = None
    ) -> float:
        """An effect, named as in a result, at given values of any moderators.

        A natural effect that is no product of paths is averaged over a million draws.
        """
        return self.generator.truth(formula_of(self, self.catalogue.find(effect), at))

    def sample(self, n: int, *, rng: checks.Seed = None) -> pd.DataFrame:
        """Draw `n` people (at most 50 million), with a column for each variable."""
        model, n = self.generator.model, checks.count("n", n, 1, MAX_SAMPLE)
        source = rng if isinstance(rng, np.random.Generator) else checks.seed_of(rng)
        data = self.generator.draw(1, n, np.random.default_rng(source))[0]
        return pd.DataFrame({name: _variable(model, name, data) for name in model.upstream})

    def __repr__(self) -> str:
        return _written(self.generator, "{:.3g}".format)


class PilotPopulation(PathPopulation):
    """A fitted model as a population, whose causes are drawn from the study's participants."""

    def __init__(self, generator: Generator, source: str) -> None:
        self._begin(generator, {"pilot": source, "contrast": generator.model.contrast})


def formula_of(population: PathPopulation, entry: Entry, at: Mapping[str, Any] | None) -> Formula:
    formula = population.catalogue.formula(entry, at)
    for name, value in (at or {}).items():
        own = population.generator.model.two_valued.get(str(name))
        if own and not np.isclose(value, own, rtol=0.01).any():
            warnings.warn(
                f"{name!r} is either {own[0]:.4g} or {own[1]:.4g} in this population, so the "
                f"effect at {value:.4g} is that of neither group.",
                stacklevel=3,
            )
    return formula


def _variable(model: Model, name: str, data: np.ndarray) -> Any:
    columns = data[model.positions[(name,)]]
    if name not in model.groups:
        return columns[0] + model.centres.get(name, 0.0)
    codes = np.arange(1, len(columns) + 1) @ columns
    return pd.Categorical.from_codes(codes.astype(int), model.groups[name])


def _written(generator: Generator, number: Any) -> str:
    model, equations = generator.model, []
    for outcome, predictors in model.predictors.items():
        slopes = generator.slopes[model.position(outcome)].tolist()
        right = " + ".join(f"{number(slopes[i] + 0.0)} {model.names[i]}" for i in predictors)
        equations.append(f"{outcome} ~ {right}".replace("+ -", "- "))
    return "; ".join(equations)


def _coefficients(equations: Any) -> dict[str, dict[Term, float]]:
    if not isinstance(equations, Mapping) or not all(
        isinstance(e, Mapping) for e in equations.values()
    ):
        raise ValueError(
            "equations must be a dict of dicts, as in {'m': {'x': 0.3}, 'y': {'m': 0.4}}."
        )
    found: dict[str, dict[Term, float]] = {str(outcome): {} for outcome in equations}
    for outcome, right in equations.items():
        for key, value in right.items():
            if str(key) == "1":
                raise ValueError(f"Give the intercept of {outcome!r} in means=, not as a term 1.")
            is_name = key in equations or not set(str(key)) & set(":*+`")
            term, *more = [(str(key),)] if is_name else parse_terms(key, key)
            if more or set(term) in map(set, found[str(outcome)]):
                raise ValueError(f"{key!r} must be one term, given once; write a product as 'x:w'.")
            found[str(outcome)][term] = checks.number(f"The coefficient of {key!r}", value)
    return found


def _two_values(share: float, standardized: bool) -> tuple[float, float]:
    sd = math.sqrt(share * (1 - share))
    return (-share / sd, (1 - share) / sd) if standardized else (0.0, 1.0)


def _names(names: Any) -> list[str]:
    several = isinstance(names, Iterable) and not isinstance(names, str)
    return [*map(str, names)] if several else [str(names)] * (names is not None)


def _numbers(name: str, given: Any, check: Any) -> dict[Any, float]:
    if given is not None and not isinstance(given, Mapping):
        raise ValueError(f"{name} must be a dict, not a {type(given).__name__}.")
    return {key: check(f"{name}[{key!r}]", value) for key, value in (given or {}).items()}
