"""The three questions that can be put to a regression or to an indirect effect."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from mediation_core import checks
from mediation_core.analysis.result import Mediation
from mediation_core.stability import greedy, indirect, repetition
from mediation_core.stability.leave_one_out import Influence, regression_influence
from mediation_core.stability.regression import read, require_deletable, warn_of_repeats


def influence(
    model: Any,
    term: Hashable | None = None,
    *,
    effect: str | None = None,
    test: str | None = None,
    alpha: float = 0.05,
    cutoffs: str = "bkw",
) -> Influence | indirect.IndirectInfluence:
    """Leave out each row in turn, and find the rows that reverse a finding.

    A row is a *reverser* if without it a significant estimate is no longer significant with
    the same sign, or a non-significant one becomes significant. That describes the finding.
    It is no reason to delete the row.

    Parameters
    ----------
    model : fitted statsmodels OLS or WLS, or a result of `mediate`
        With classical standard errors.
    term : str, optional
        A regression's coefficient; needed if there are several predictors.
    effect : str, optional
        An indirect effect, named as in ``fit.effects``. As elsewhere, the default with several
        mediators is their total.
    test : {"joint_significance", "product", "sobel"}, optional
        The test of the indirect effect. By default joint significance, or Sobel's for a total
        or a contrast, which have no other.
    alpha : float
        The significance level.
    cutoffs : {"bkw", "r"}
        Flag a regression's rows at Belsley, Kuh and Welsch's cut-offs, or at R's.

    Returns
    -------
    Influence or IndirectInfluence
        ``estimate`` and ``p_value`` use all rows. ``reversers`` lists index labels, strongest
        first. ``table`` has the data's index and the results without each row, and
        ``plot_p_values()`` draws its ``p_value``.

        For a regression the columns are ``p_value``, ``coefficient``, ``se`` and
        ``r_squared``, each with a ``delta_`` (all rows minus without the row), then
        ``dfstat``, ``dfbetas``, ``dffits``, ``covratio``, ``cooks_d``, ``leverage``,
        ``studentized``, ``hadi``, ``cdr`` and ``pena``. ``flags`` marks the values beyond
        ``cutoffs``, and ``plot(measure)`` shows those rows among the data.

        For an indirect effect they are ``p_value``, ``estimate``, ``delta_estimate``, ``se``,
        a ``p_<test>`` for every test that applies, and each path with its p-value.

    Examples
    --------
    >>> import mediation_core as mc, statsmodels.formula.api as smf
    >>> data = mc.datasets.tal_or()
    >>> mc.stability.influence(smf.ols("reaction ~ pmi + cond", data).fit(), "pmi").reversers
    []
    >>> fit = mc.mediate(data, x="cond", m="pmi", y="reaction", rng=1)
    >>> len(mc.stability.influence(fit).reversers)
    42
    """
    alpha = checks.proportion("alpha", alpha)
    subject = _subject(model, term, effect, test)
    if isinstance(subject, greedy.Coefficient):
        return regression_influence(subject.regression, subject.column, alpha, cutoffs)
    if cutoffs != "bkw":
        raise ValueError("cutoffs= is for a regression; an indirect effect has only reversers.")
    return indirect.indirect_influence(subject, alpha)


def reversal_set(
    model: Any,
    term: Hashable | None = None,
    *,
    effect: str | None = None,
    test: str | None = None,
    alpha: float = 0.05,
    max_size: int | None = None,
) -> greedy.ReversalSet:
    """Find a small set of rows whose removal reverses a finding.

    The search removes the most influential row, refits, and repeats; then it puts back any
    row that proves unnecessary. A set that it finds does reverse the verdict, but a smaller one
    may exist: its size is an upper bound. Nearly any result gives way to enough selective
    deletion, so the set is never a list of outliers.

    Parameters
    ----------
    model, term, effect, test, alpha
        As in `influence`.
    max_size : int, optional
        Give up after this many rows; by default half of them, and at most 500.

    Returns
    -------
    ReversalSet
        ``found``; ``rows``, the index labels in order of removal; ``upper_bound``, their
        number (None if none was found); and ``path``, the refitted estimate and p-value after
        each removal.

    Examples
    --------
    >>> import mediation_core as mc, statsmodels.formula.api as smf
    >>> data = mc.datasets.tal_or()
    >>> found = mc.stability.reversal_set(smf.ols("reaction ~ pmi", data).fit())
    >>> bool(smf.ols("reaction ~ pmi", data.drop(found.rows)).fit().pvalues["pmi"] > 0.05)
    True
    """
    alpha = checks.proportion("alpha", alpha)
    subject = _subject(model, term, effect, test)
    if max_size is None:
        max_size = min(len(subject.labels) // 2, 500)
    for fit in subject.fits:
        require_deletable(fit, subject.labels)
    warn_of_repeats(subject.labels, stacklevel=3)
    return greedy.search(subject, alpha, checks.count("max_size", max_size, 1))


def replication_probability(
    model: Any,
    term: Hashable | None = None,
    *,
    effect: str | None = None,
    test: str | None = None,
    alpha: float = 0.05,
    n_resamples: int = 10_000,
    rng: checks.Seed = None,
) -> repetition.ReplicationProbability:
    """Estimate, by the bootstrap, how often a study of the same size would agree.

    The sample stands in for the population, so this takes the estimate to be the truth. It is
    optimistic for a finding that was selected for being significant.

    Parameters
    ----------
    model, term, effect, test, alpha
        As in `influence`.
    n_resamples : int
    rng : int, numpy.random.Generator or None

    Returns
    -------
    ReplicationProbability
        ``table`` has a row per scheme: ``cases``, and for a regression ``residuals`` and
        ``parametric``. Its columns are ``same_verdict``, the share of resamples that agree
        with the data, significant or not; ``same_verdict_mcse``; ``significant``, the share
        significant in the estimate's direction; and ``failed``, the resamples that could not
        be fitted. ``p_values`` holds every resample's, and ``plot()`` draws them.

    Examples
    --------
    >>> import mediation_core as mc
    >>> fit = mc.mediate(mc.datasets.tal_or(), x="cond", m="pmi", y="reaction", rng=1)
    >>> again = mc.stability.replication_probability(fit, rng=1)
    >>> print(again.table.loc["cases", "significant"].round(1))
    0.5
    """
    alpha = checks.proportion("alpha", alpha)
    n_resamples = checks.count("n_resamples", n_resamples, 2, checks.MAX_RESAMPLES)
    generator = np.random.default_rng(checks.seed_of(rng))
    subject = _subject(model, term, effect, test)
    if isinstance(subject, greedy.Coefficient):
        regression, column = subject.regression, subject.column
        draws = repetition.regression_draws(regression, column, n_resamples, generator)
    else:
        draws = {"cases": subject.resample(n_resamples, generator)}
    return repetition.tally(*subject.refit(np.arange(len(subject.labels))), draws, alpha)


def _subject(
    model: Any, term: Hashable | None, effect: str | None, test: str | None
) -> greedy.Finding:
    if isinstance(model, Mediation):
        if term is not None:
            raise ValueError("term= is for a regression. Name an indirect effect with effect=.")
        return indirect.read(model, effect, test)
    regression = read(model)
    if effect is not None or test is not None:
        raise ValueError("effect= and test= are for a mediate result. A regression takes term=.")
    return greedy.Coefficient(regression, regression.column(term))
