"""What a result hands over to be written up: plain numbers, with nothing left to compute."""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from mediation_core.model.catalogue import Entry
from mediation_core.model.system import Model, Value


@dataclass(frozen=True)
class Variable:
    """How a column was understood. The range or the sizes are of the rows used."""

    name: str
    role: str  # "cause", "mediator", "outcome", "moderator", "covariate" or "auxiliary"
    n_missing: int
    low: float = math.nan
    high: float = math.nan
    sizes: dict[str, int] = field(default_factory=dict)  # of its groups, the reference first
    is_binary: bool = False  # a mediator or outcome, whose second group counts as 1

    @property
    def kind(self) -> str:
        return "binary" if self.is_binary else "groups" if self.sizes else "quantity"


@dataclass(frozen=True)
class Design:
    """How the model was fitted."""

    robust: bool = False
    fiml: bool = False
    cluster: str | None = None
    n_clusters: int = 0
    within: bool = False
    n_lone: int = 0  # clusters of one row, which a fit within clusters leaves out


@dataclass(frozen=True)
class Path:
    """One coefficient, with its t test and interval."""

    label: str
    source: str
    target: str
    estimate: float
    se: float
    t: float
    df: float
    p_value: float
    low: float
    high: float
    column: int  # the source's number in the model
    is_total: bool  # from the regression without the mediators


@dataclass(frozen=True)
class Line:
    """One effect, by one method. Where that is not defined the limits are NaN."""

    entry: Entry
    estimate: float
    se: float
    low: float
    high: float
    p_value: float
    method: str
    note: str = ""
    df: float | None = None  # only a single slope has a t test
    p_floor: float = 0.0  # the smallest p-value that the method can give
    borderline: bool = False  # another seed could move a limit across zero
    at: dict[str, Value] = field(default_factory=dict)  # the moderators' values

    @property
    def label(self) -> str:
        return self.entry.label


@dataclass(frozen=True)
class Curve:
    """An effect along one moderator, with any other held `at` a value."""

    label: str
    moderator: str
    at: dict[str, Value]
    values: list
    figures: np.ndarray  # a row for each value: estimate, low, high
    regions: pd.DataFrame | None = None  # of Johnson and Neyman, unless the values are groups


@dataclass(frozen=True)
class Method:
    title: str
    resamples: bool
    n_draws: int  # 0 if nothing is random
    n_redrawn: int
    seed: int


@dataclass(frozen=True)
class ClassicalTests:
    sobel_z: float
    sobel_p: float
    joint_p: float
    baron_kenny: str  # empty where the total effect is not known
    is_inconsistent: bool  # the direct and indirect effects are both significant, and opposed


@dataclass(frozen=True)
class Results:
    model: Model
    is_simple: bool  # its paths are just a, b and c'
    has_rows: bool  # False for a summary
    design: Design
    n: int | None
    n_dropped: int
    level: float
    method: Method
    variables: list[Variable]
    paths: list[Path]
    effects: list[Line]
    conditional: list[Line]  # those that vary, at the moderators' usual values
    natural: list[Line]  # all five, if M or Y is binary or X and M interact
    odds_ratios: list[Line]  # the same five, if Y is binary
    term_tests: pd.DataFrame
    missing_patterns: pd.DataFrame
    classical: ClassicalTests | None
    effect_size: tuple[str, float] | None  # "partial" or "complete", and the indirect effect so
    cautions: list[str]
    advice: list[str]  # to the analyst, which draws no warning
