from types import SimpleNamespace

import numpy as np
import pytest

import mediation_core as mc

DATA = mc.datasets.tal_or()
ROLES = {"x": "cond", "m": "pmi", "y": "reaction"}
FIT = mc.mediate(DATA, **ROLES, rng=1)
SUMMARY = mc.from_summary(a=0.2, se_a=0.1, b=0.4, se_b=0.1)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (DATA, {"y": "reacton"}, "no column 'reacton'. Did you mean 'reaction'"),
        (DATA, {"y": "pmi"}, "'pmi' is given twice, in m and in y"),
        (DATA, {"x": DATA.cond}, "x takes the name of a column"),
        (DATA, {"m": []}, "m must name from 1"),
        (DATA, {"n_resamples": 0}, "n_resamples must be at least"),
        (DATA, {"rng": "one"}, "rng must be"),
        (
            DATA.assign(pmi=DATA.pmi.mask(DATA.index == 4, np.inf)),
            {},
            "'pmi' has an infinite.*row 4",
        ),
        (DATA.assign(cond=0.1), {}, "'cond' is constant"),
        (DATA.assign(pmi=3 * DATA.cond + 1e9), {}, "'pmi' is collinear with 'cond'"),
        (
            DATA.assign(reaction=DATA.pmi - DATA.cond),
            {},
            "'reaction' is collinear with 'cond', 'pmi'",
        ),
        (DATA.head(4), {}, "Too few rows.*at least 5"),
        (DATA.assign(pmi=np.nan), {}, "Too few rows.*'pmi' is missing in 123"),
        (DATA.rename(columns={"age": "pmi"}), {}, "Several columns are called 'pmi'"),
        (DATA.set_index("cond"), {}, "'cond' is the index"),
        (
            DATA.assign(pmi=np.resize(["Agree", "Unsure", "No"], 123)),
            {},
            "only if these are the points of a scale",
        ),
        (DATA.assign(reaction=np.resize(["yes", "no"], 123)), {}, "'reaction'.*binary"),
        (DATA.assign(age=DATA.age.map("{} €".format)), {"covariates": "age"}, "no units"),
        (SimpleNamespace(to_pandas=None), {}, r"data\.to_pandas\(\)"),
        ("data.csv", {}, "use read_data"),
    ],
)
def test_mediate_names_the_cause(data, options, message):
    with pytest.raises(ValueError, match=message):
        mc.mediate(data, **ROLES | options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: FIT.interval(level=95), r"For 95% write level=0\.95"),
        (lambda: FIT.intervals(level=95), r"For 95% write level=0\.95"),
        (lambda: FIT.interval("BCa"), "Did you mean 'bca'"),
        (lambda: FIT.interval("joint_significance"), "has no interval"),
        (lambda: FIT.interval(level=0.9999), "5,000 resamples are too few"),
        (lambda: FIT.interval(effect=["pmi"]), "no indirect effect"),
        (lambda: FIT.report(names=["influence"]), "names must be a dict"),
        (lambda: SUMMARY.interval("percentile"), "needs the rows of data"),
        (lambda: SUMMARY.interval("empirical_m"), "pass n"),
        (lambda: SUMMARY.baron_kenny(), "pass c, se_c"),
        (lambda: mc.from_summary(a=1, se_a=0, b=1, se_b=1), "se_a must be greater than 0"),
        (lambda: mc.from_summary(a=1, se_a=1, b=1, se_b=1, c=2), "se_c must be"),
    ],
)
def test_a_result_names_the_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_thin_tail_draws_a_warning_and_a_note():
    fit = mc.mediate(DATA, **ROLES, n_resamples=100, rng=1)
    with pytest.warns(UserWarning, match="only 3 of 100"):
        fit.interval()
    assert "Too few resamples" in fit.intervals().note["bootstrap_t"]


def test_an_undefined_bias_correction_is_reported():
    fits = (mc.mediate(DATA, **ROLES, n_resamples=3, rng=seed) for seed in range(100))
    one_sided = next(fit for fit in fits if (fit.bootstrap() > fit.indirect).all())
    with pytest.raises(ValueError, match="every resample lies on one side"):
        one_sided.interval("bc", level=0.5)
    row = one_sided.intervals(level=0.5).loc["bca"]
    assert np.isnan(row.low) and "one side" in row.note


def test_two_paths_of_exactly_zero_give_no_evidence():
    fit = mc.from_summary(a=0, se_a=1, b=0, se_b=1)
    assert fit.p_value("sobel") == fit.p_value("product") == 1
    assert fit.interval().high == pytest.approx(-fit.interval().low)
    assert "Sobel z = 0.00" in repr(fit)


def test_a_long_id_column_is_refused_from_its_first_rows():
    data = mc.Population(0.3, 0.3).sample(20_000, rng=1)
    data["id"] = "R_" + data.index.astype(str)
    with pytest.raises(ValueError, match=r"'id' has 10,000 different values in its first 10,000"):
        mc.mediate(data, x="id", m="m", y="y")
    as_text = mc.mediate(data.assign(x=data.x.map(repr)), x="x", m="m", y="y")
    assert as_text.indirect == pytest.approx(mc.mediate(data, x="x", m="m", y="y").indirect)
