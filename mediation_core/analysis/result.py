"""The result of `mediate`, `path_model` and `from_summary`."""

from collections.abc import Hashable

import pandas as pd

from mediation_core import checks
from mediation_core.analysis import calibration
from mediation_core.analysis.fitted import At
from mediation_core.analysis.presentation import Presentation
from mediation_core.analysis.sensitivity import Sensitivity
from mediation_core.population.paths import PathPopulation
from mediation_core.simulation.design import Methods, plan_of
from mediation_core.simulation.engine import tabulate


class Mediation(Presentation):
    """A fitted mediation model, as returned by `mediate`, `path_model` and `from_summary`.

    Its methods share these arguments:

    method
        The name of an interval method. The default is "percentile", or "product" for a summary.
    level
        The confidence level, such as 0.95.
    effect
        An effect, named as in `effects`, `conditional_effects` or `natural_effects`. The default
        is the indirect effect; with several mediators, their total.
    at
        For an effect that varies, a value of each moderator, as in ``at={"age": 30}``.
    standardize
        "partial" divides by SD(Y), and "complete" also multiplies by SD(X), in each resample.

    Examples
    --------
    >>> import mediation_core as mc
    >>> fit = mc.mediate(mc.datasets.tal_or(), x="cond", m="pmi", y="reaction", rng=1)
    >>> fit.paths[["estimate", "se", "p_value"]].round(3)  # doctest: +NORMALIZE_WHITESPACE
             estimate     se  p_value
    path
    a           0.477  0.236    0.045
    b           0.506  0.097    0.000
    c_prime     0.254  0.256    0.322
    c           0.496  0.278    0.077
    >>> fit.baron_kenny()
    'none'
    """

    def sensitivity(
        self,
        *,
        effect: str | None = None,
        at: At = None,
        mediator: Hashable | None = None,
        level: float = 0.95,
    ) -> Sensitivity:
        """How an indirect effect depends on unmeasured confounding of a mediator and Y.

        `mediator` is the confounded one, by default the last on the effect's route. The errors
        of any others are still taken to be uncorrelated with the error of Y.
        """
        return Sensitivity(self.record, effect, at, mediator, checks.level(level))

    def calibrate(
        self,
        methods: Methods | None = None,
        *,
        level: float = 0.95,
        effect: str | None = None,
        at: At = None,
        errors: str = "residuals",
        n_reps: int = 1000,
        n_resamples: int = 1000,
        rng: checks.Seed = None,
    ) -> pd.DataFrame:
        """Simulate this study as estimated, and with each path of the effect set to zero in turn.

        Every sample keeps the study's X and covariates. Its errors are drawn from the study's
        "residuals", or are "normal"; either way their spread is constant. The table is that of
        `simulate`, with a row per `scenario` and method (by default, all that are defined).
        Where the true effect, `indirect`, is 0, `rejection` is the Type I error; elsewhere, power.
        """
        chosen = self.record.effect(effect, at=at)
        conditions = list(calibration.scenarios(self.record, chosen, errors))
        methods = calibration.usable_methods(chosen, methods)
        return tabulate(
            conditions, plan_of(methods, level, n_reps, n_resamples, checks.seed_of(rng))
        )

    def population(self) -> PathPopulation:
        """The fitted model as a population, to plan a study from a pilot.

        Its causes and covariates are drawn from this study's participants, and its errors are
        normal. A pilot's estimates are uncertain, so plan for smaller effects too.
        """
        return calibration.population_of(self.record)
