"""The real data sets that come with the package. SOURCES.md gives their credit."""

from importlib.resources import files

import pandas as pd


def tal_or() -> pd.DataFrame:
    """Study 2 of Tal-Or, Cohen, Tsfati and Gunther (2010): 123 readers of a news story.

    The story warned of a sugar shortage. Columns: `cond` (1 if readers were told that it would
    be prominent, 0 if not), `pmi` (its presumed influence on other people), `import` (the
    importance of the topic), `reaction` (the reader's intention to act on it), `gender`
    (1 male, 2 female) and `age`.

    Examples
    --------
    >>> import mediation_core as mc
    >>> mc.datasets.tal_or().shape
    (123, 6)
    """
    return _load("tal_or.csv")


def jobs() -> pd.DataFrame:
    """JOBS II (Vinokur and Schul, 1997): 899 job seekers in a randomized field experiment.

    The main columns: `treat` (1 if assigned to job-search workshops), `job_seek` (job-search
    self-efficacy, 1 to 5), `depress2` (depressive symptoms afterwards) and `work1` (employment
    afterwards). Measured beforehand: `depress1`, `econ_hard`, `sex` (1 female), `age`, `occp`,
    `marital`, `nonwhite`, `educ` and `income`. This extract is for illustration, not for
    conclusions about the programme.

    Examples
    --------
    >>> import mediation_core as mc
    >>> mc.datasets.jobs().shape
    (899, 17)
    """
    return _load("jobs.csv")


def protest() -> pd.DataFrame:
    """Garcia, Schmitt, Branscombe and Ellemers (2010): 129 women judge a lawyer passed over.

    They read that she lost a promotion to a less qualified man. Columns: `protest` (how she
    responded: 0 no protest, 1 individual protest, 2 collective protest), `prot2` (1 for either
    protest), `respappr` (how appropriate her response seemed), `liking` (for her), `anger` (at
    her), and `sexism` (how pervasive the reader believes sex discrimination to be).

    Examples
    --------
    >>> import mediation_core as mc
    >>> mc.datasets.protest().shape
    (129, 6)
    """
    return _load("protest.csv")


def _load(name: str) -> pd.DataFrame:
    with files("mediation_core.datasets").joinpath(name).open("rb") as file:
        return pd.read_csv(file)
