import numpy as np
import pandas as pd
import patsy
import pytest
from hypothesis import given, reject
from hypothesis import strategies as st

import mediation_core as mc
from mediation_core.model.equations import parse

DATA = pd.DataFrame(np.random.default_rng(0).normal(size=(40, 4)), columns=["x", "w", "m", "y"])

expressions = st.recursive(
    st.sampled_from("abcdefgh"),
    lambda parts: st.builds(
        str.format, st.sampled_from(["{}{}{}", "({}{}{})"]), parts, st.sampled_from("+*:"), parts
    ),
    max_leaves=7,
)


@given(expressions)
def test_terms_expand_as_in_patsy(right):
    try:
        ours = parse(f"y ~ {right}").terms
    except ValueError as error:
        assert "multiplied by itself" in str(error)  # patsy silently reads a:a as a
        reject()
    theirs = patsy.ModelDesc.from_formula(f"y ~ 0 + {right}").rhs_termlist
    assert sorted(map(sorted, ours)) == sorted(sorted(f.code for f in t.factors) for t in theirs)


@given(st.lists(st.text("a1 `~+*:().\n'\"é\\", min_size=1), min_size=4, max_size=4, unique=True))
def test_any_names_survive_the_round_trip(names):
    x, w, m, y = names
    data = DATA.set_axis(names, axis=1)
    first = mc.mediate(data, x=x, w=w, m=[m], y=y, model=8)
    second = mc.path_model(data, first.equations, x=x, y=y)
    assert second.equations == first.equations
    plain = mc.mediate(DATA, x="x", w="w", m="m", y="y", model=8)
    assert np.allclose(second.regressions, plain.regressions)


def test_equations_may_come_in_any_order_and_a_product_in_any_spelling():
    text = mc.path_model(DATA, "y ~ 1 + m + w*x\n\n m ~ w + x + x:w + x", x="x", y="y", rng=1)
    numbered = mc.mediate(DATA, x="x", w="w", m="m", y="y", model=8, rng=1)
    ours, theirs = (fit.conditional_effects().select_dtypes(float) for fit in (text, numbered))
    assert np.allclose(ours, theirs)


def test_nothing_is_evaluated(tmp_path):
    marker = tmp_path / "made"
    for code in [f"open('{marker}','w')", f"`open('{marker}','w')`"]:
        with pytest.raises(ValueError, match=r"Cannot read|no column"):
            mc.path_model(DATA, [f"m ~ x + {code}", "y ~ m"], x="x", y="y")
    assert not marker.exists()


@pytest.mark.parametrize(
    ("equations", "message"),
    [
        (["m ~ x + y", "y ~ m"], "cycle, (m -> y -> m|y -> m -> y)"),
        (["m ~ x + m", "y ~ m"], "cycle, m -> m"),
        (["m ~ x + ww", "y ~ m"], "no column 'ww'. Did you mean 'w'"),
        (["m ~ x + x:w", "y ~ m"], "without its main effect 'w'"),
        (["m ~ x", "m ~ w", "y ~ m"], "two equations"),
        (["m ~ x + log(w)", "y ~ m"], "functions are not evaluated"),
        (["m ~ x - 1", "y ~ m"], "'-' is out of place"),
        (["m ~ x * x", "y ~ m"], "multiplied by itself"),
        (["m ~ (x + w", "y ~ m"], "not closed"),
        (["m ~ x +", "y ~ m"], "name is missing"),
        (["m ~ `x", "y ~ m"], "name is missing"),
        (["m + w ~ x", "y ~ m"], "one name must stand before"),
        (["m = x", "y ~ m"], "one ~"),
        (["m ~ 1", "y ~ m + x"], "no predictor"),
        (["m ~ w", "y ~ m + x"], "passes through a mediator"),
        (["m ~ x", "y ~ w"], "No path"),
        (["m ~ x", "w ~ x", "y ~ x + m * w"], "both sides of the product 'm:w'"),
        ({"m": "x"}, "list of text"),
    ],
)
def test_a_bad_model_is_refused_with_its_cause(equations, message):
    with pytest.raises(ValueError, match=message):
        mc.path_model(DATA, equations, x="x", y="y")
