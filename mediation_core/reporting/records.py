"""What a result hands over to be written up: plain numbers, with nothing left to compute."""

import math
from dataclasses import dataclass, field

from mediation_core.model.catalogue import Entry
from mediation_core.model.system import Model


@dataclass(frozen=True)
class Variable:
    """How a column was understood. The range or the sizes are of the rows used."""

    name: str
    role: str  # "cause", "mediator", "outcome", "moderator" or "covariate"
    n_missing: int
    low: float = math.nan
    high: float = math.nan
    sizes: dict[str, int] = field(default_factory=dict)  # of its groups, the reference first

    @property
    def kind(self) -> str:
        return "groups" if self.sizes else "quantity"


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

    @property
    def label(self) -> str:
        return self.entry.label

    @property
    def excludes_zero(self) -> bool:
        return self.low > 0 or self.high < 0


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
    robust: bool
    n: int | None
    n_dropped: int
    level: float
    method: Method
    variables: list[Variable]
    paths: list[Path]
    effects: list[Line]
    classical: ClassicalTests | None
    effect_size: tuple[str, float] | None  # "partial" or "complete", and the indirect effect so
    cautions: list[str]

    @property
    def in_series(self) -> bool:
        return max(map(len, self.model.chains)) > 3
