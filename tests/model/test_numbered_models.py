"""PROCESS's models, written out by their equations and fitted by statsmodels."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx

import mediation_core as mc

# The right sides for M1, M2, ... and Y. A digit is that mediator, and "xw" is x * w.
MODELS = {
    4: "x | x | x 1 2",
    5: "x | x | xw 1 2",
    6: "x | x 1 | x 1 2 | x 1 2 3",
    7: "xw | xw | x 1 2",
    8: "xw | xw | xw 1 2",
    9: "xw xz | xw xz | x 1 2",
    10: "xw xz | xw xz | xw xz 1 2",
    14: "x | x | x 1w 2w",
    15: "x | x | xw 1w 2w",
    16: "x | x | x 1w 2w 1z 2z",
    21: "xw | xw | x 1z 2z",
    58: "xw | xw | x 1w 2w",
    59: "xw | xw | xw 1w 2w",
    80: "x | x | x 1 2 | x 1 2 3",
    81: "x | x 1 | x 1 | x 1 2 3",
    82: "x | x 1 | x | x 3 | x 1 2 3 4",
    83: "xw | x 1 | x 1 2",
    84: "xw | xw 1 | x 1 2",
    85: "xw | xw 1 | xw 1 2",
    86: "xw | x 1 | xw 1 2",
    87: "x | x 1 | x 1 2w",
    88: "x | x 1 | x 1w 2w",
    89: "x | x 1 | xw 1w 2w",
    90: "x | x 1 | xw 1 2w",
    91: "x | x 1w | x 1w 2w | x 1 2 3",
    92: "xw | xw 1w | xw 1w 2w",
}
N, GROUPS = 120, ["p", "q", "r"]
# The kinds of X, W and Z, whether to centre, and the standard errors.
VARIANTS = [
    ("number", "number", "groups", True, "ols"),
    ("groups", "two", "number", False, "hc3"),
    ("two", "groups", "two", True, "ols"),
]


def study(kinds):
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(3, size=(N, 6)).cumsum(axis=1), columns=list("c1234y"))
    for name, kind in zip("xwz", kinds, strict=True):
        choices = {"number": rng.normal(4, size=N), "two": [2.0, 5.0], "groups": GROUPS}
        data[name] = rng.choice(choices[kind], N)
    return data


class Oracle:
    def __init__(self, written, data, center, se):
        sides = [side.split() for side in written.split("|")]
        outcomes = [*"1234"[: len(sides) - 1], "y"]
        self.terms = {
            outcome: sorted({*side, *"".join(side), "c"})
            for outcome, side in zip(outcomes, sides, strict=True)
        }
        self.numbers = set(data.select_dtypes(float))
        multiplied = {v for side in sides for term in side if len(term) > 1 for v in term}
        self.centres = {v: data[v].mean() for v in multiplied & self.numbers if center}
        self.data, self.kind = {v: data[v].to_numpy() for v in data}, se
        self.fits = {outcome: self.fit(outcome, terms) for outcome, terms in self.terms.items()}

    def coded(self, name, values):
        if name in self.numbers:
            return {name: values[name] - self.centres.get(name, 0)}
        return {f"{name}[{group}]": 1.0 * (values[name] == group) for group in GROUPS[1:]}

    def design(self, terms, values):
        columns = {"intercept": values["c"] * 0 + 1}
        for term in terms:
            for factors in itertools.product(*(self.coded(v, values).items() for v in term)):
                names, codes = zip(*factors, strict=True)
                columns[":".join(names)] = math.prod(codes)
        return columns

    def fit(self, outcome, terms):
        design = np.column_stack([*self.design(terms, self.data).values()])
        model = sm.OLS(self.coded(outcome, self.data)[outcome], design)
        return model.fit(cov_type="HC3" if self.kind == "hc3" else "nonrobust", use_t=True)

    def slope(self, source, outcome, at, step):
        """The change in the prediction, and its standard error."""
        rest = dict.fromkeys(self.data, 0.0) | at
        low, high = (self.design(self.terms[outcome], rest | {source: v}) for v in step)
        weights, fit = np.subtract([*high.values()], [*low.values()]), self.fits[outcome]
        return weights @ fit.params, math.sqrt(weights @ fit.cov_params() @ weights)

    def effect(self, route, at, step):
        steps = zip(route, route[1:], [step, *[(0, 1)] * 9], strict=False)
        slopes, errors = np.array([self.slope(i, j, at, change) for i, j, change in steps]).T
        return slopes.prod(), abs(slopes.prod()) * np.linalg.norm(errors / slopes)

    def routes(self, start="x"):
        if start[-1] == "y":
            return [start]
        onward = [name for name, terms in self.terms.items() if start[-1] in terms]
        return [route for name in onward for route in self.routes(start + name)]


def check_regressions(fit, oracle):
    regressions, statistics, tests = fit.regressions, fit.fit_statistics, fit.term_tests
    for outcome, theirs in oracle.fits.items():
        terms = oracle.terms[outcome]
        names, ours = list(oracle.design(terms, oracle.data)), regressions.loc[outcome]
        assert sorted(ours.index) == sorted(names)
        expected = np.column_stack([theirs.params, theirs.bse, theirs.pvalues])
        assert ours.loc[names, ["estimate", "se", "p_value"]].to_numpy() == approx(expected)
        overall = [theirs.rsquared, theirs.mse_resid, theirs.fvalue, theirs.df_model]
        assert [*statistics.loc[outcome]] == approx([*overall, theirs.df_resid, theirs.f_pvalue])

        tested = [term for term in terms if len(term) > 1]
        tested += ["x"] * ("x" not in oracle.numbers and "x" not in "".join(tested))
        on_one_path = ([term for term in tested if term[0] == name] for name in "x1234")
        sets = [[term] for term in tested] + [own for own in on_one_path if len(own) > 1]
        sets = {" + ".join(map(":".join, own)): own for own in sets}
        assert {t for o, t in tests.index if o == outcome} == set(sets)
        for label, together in sets.items():
            own = list(oracle.design(together, oracle.data))[1:]
            test = theirs.f_test(np.eye(len(names))[[*map(names.index, own)]])
            change = theirs.rsquared - oracle.fit(outcome, set(terms) - set(together)).rsquared
            expected = [change, test.fvalue, test.df_num, test.df_denom, test.pvalue]
            assert [*tests.loc[outcome, label]] == approx(expected)


def check_means(fit, oracle, places):
    table, groups = fit.conditional_means(level=0.9), sorted(set(oracle.data["x"]))
    usual = {name: oracle.data[name].mean() for name in oracle.numbers}
    expected = []
    for (outcome, theirs), at in itertools.product(oracle.fits.items(), places):
        rows = (oracle.design(oracle.terms[outcome], usual | at | {"x": g}) for g in groups)
        weights = np.array([[*row.values()] for row in rows], dtype=float)
        means, test = theirs.t_test(weights), theirs.f_test(weights[1:] - weights[0])
        shift = oracle.centres.get(outcome, 0)
        for mean, se, limits in zip(means.effect, means.sd, means.conf_int(0.1), strict=True):
            equality = [test.fvalue, test.df_num, test.df_denom, test.pvalue]
            expected.append([shift + mean, se, *(shift + limits), *equality])
    assert table.index.names == ["outcome", *places[0], "x"]
    assert table.to_numpy() == approx(np.array(expected))


def check_indices(fit, oracle, label, route, step, probes):
    """One exists where the effect is linear in a moderator, and for groups or two values."""
    at = {name: values[-1] for name, values in probes.items()}
    for name, values in probes.items():
        is_number = len(set(oracle.data[name])) > 3
        values = [0, 1, 2] if is_number else values
        first, *others = (oracle.effect(route, at | {name: v}, step)[0] for v in values)
        changes = np.subtract(others, first)
        ends = [f"[{group}]" for group in GROUPS[1:]] if values == GROUPS else [""]
        exists = abs(changes[0]) > 1e-9 and (not is_number or changes[1] == approx(2 * changes[0]))
        for end, change in zip(ends, changes, strict=False):
            index = f"index: {label} by {name}{end}"
            if exists:
                assert np.mean(fit.interval("sobel", effect=index, at=at)) == approx(change)
            else:
                with pytest.raises(ValueError, match="There is no"):
                    fit.interval("sobel", effect=index, at=at)


@pytest.mark.parametrize("variant", VARIANTS, ids=lambda variant: "-".join(map(str, variant)))
@pytest.mark.parametrize("number", MODELS)
def test_every_model_agrees_with_statsmodels(number, variant):
    (*kinds, center, se), written = variant, MODELS[number]
    data, moderators = study(kinds), [name for name in "wz" if name in written]
    oracle = Oracle(written, data, center, se)
    options = {name: name for name in "xy" + "".join(moderators)} | {"se": se, "model": number}
    fit = mc.mediate(
        data, m=[*oracle.terms][:-1], covariates=["c"], center=bool(oracle.centres), **options
    )
    for outcome, right in (equation.split(" ~ ") for equation in fit.equations):
        terms = right.replace("`", "").replace(":", "").split(" + ")
        assert sorted(terms) == oracle.terms[outcome.strip("`")]
    check_regressions(fit, oracle)

    probes = {}
    for name in moderators:
        seen, ranks = np.sort(data[name]), np.array([0.16, 0.5, 0.84]) * (N + 1)
        few = len(set(seen)) <= 3
        probes[name] = sorted(set(seen)) if few else [*np.interp(ranks, range(1, N + 1), seen)]
    places = [dict(zip(probes, row, strict=True)) for row in itertools.product(*probes.values())]
    if probes and kinds[0] != "number":
        check_means(fit, oracle, places)
    else:
        with pytest.raises(ValueError, match="is a quantity" if probes else "no moderator"):
            fit.conditional_means()
    table = fit.conditional_effects(method="sobel") if probes else fit.effects_table("sobel")
    labels, figures = table.index.get_level_values(0), table[["estimate", "se"]].to_numpy()
    steps = {"x": (0, 1)} if "x" in oracle.numbers else {f"x[{g}]": ("p", g) for g in GROUPS[1:]}
    for (start, step), route in itertools.product(steps.items(), oracle.routes()):
        label = " -> ".join([start, *route[1:]])
        if route == "xy":
            label = "direct" + f": {start}" * (len(steps) > 1)
        else:
            check_indices(fit, oracle, label, route, step, probes)
        expected = np.array([oracle.effect(route, at, step) for at in places])
        assert figures[labels == label] == approx(expected)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": 1, "w": "w"}, "path_model"),
        ({"model": 7}, "pass w="),
        ({"model": 9, "w": "w"}, "pass z="),
        ({"w": "w"}, "has no w"),
        ({"model": 7, "w": "w", "z": "z"}, "has no z"),
        ({"model": 82}, "exactly 4"),
        ({"model": 7, "w": "x"}, "only one role"),
    ],
)
def test_a_model_that_does_not_fit_its_arguments_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        mc.mediate(study(["number"] * 3), x="x", m=["1", "2"], y="y", **options)


def test_means_and_joint_tests_with_several_causes():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(90, 4)), columns=[*"dwmy"]).assign(x=GROUPS * 30)
    equations = ["m ~ x * d + x * w", "y ~ x + d + m"]
    alone, both = (mc.path_model(data, equations, x=x, y="y") for x in ("x", ["d", "x"]))
    at = {"d": 1, "w": 0}
    pd.testing.assert_frame_equal(both.conditional_means(at), alone.conditional_means(at))
    joint = ("m", "x:d + x:w")
    assert [*both.term_tests.loc[joint]] == approx([*alone.term_tests.loc[joint]])
    with pytest.raises(ValueError, match="Leave 'x' out of at="):
        both.conditional_means({"x": GROUPS[0]})
