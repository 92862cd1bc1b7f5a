import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import mediation_core as mc
from mediation_core.studies import reverser


@pytest.mark.parametrize(
    ("number", "published", "last_digit", "reversers"),
    [
        (1, 0.0089, 1e-4, [21]),
        (2, 0.115, 1e-3, [18]),
        (3, 0.0269, 1e-4, [20, 18, 17, 2]),
        (4, 6.72e-8, 1e-10, []),
    ],
)
def test_the_manuals_examples(number, published, last_digit, reversers):
    found = mc.stability.influence(smf.ols("y ~ x", reverser.example(number)).fit())
    assert published - last_digit < found.p_value <= published  # all four are rounded up
    assert found.reversers == reversers


def test_pnas2015_has_three_reversers():
    try:
        data = mc.datasets.pnas2015()
    except FileNotFoundError:
        pytest.skip("PNAS2015 is not at hand; see make data")
    found = mc.stability.influence(smf.ols("y ~ x", data).fit())
    assert found.reversers == [28, 26, 3]
    refits = [smf.ols("y ~ x", data.drop(row)).fit().pvalues["x"] for row in found.reversers]
    assert_allclose(found.table["p_value"][found.reversers], refits)
