import numpy as np
import pytest
from scipy.integrate import quad_vec
from scipy.special import expit, ndtr

from mediation_core.estimation import natural_kernels


@pytest.mark.parametrize("spread", [0.5, 1, 1.3, 10, 39, 41, 1e5])
def test_the_integral_is_accurate_however_steep(spread):
    etas = np.array([[-3, -0.4, 0.1, 2]]) * max(spread, 1)
    found, one, none = np.zeros((1, 4)), np.ones((1, 1)), np.zeros((1, 4, 1))
    links, slopes = np.array([natural_kernels.LINEAR, natural_kernels.LOGIT]), np.ones((1, 4))
    given = (links, one, one, none, etas.reshape(1, 4, 1), slopes, np.array([float(spread)]))
    natural_kernels.total_response(*given, found)
    exact = quad_vec(lambda t: ndtr((etas - t) / spread) * expit(t) * expit(-t), -40, 40, 1e-11)[0]
    np.testing.assert_allclose(found, exact, atol=2e-7)


def test_the_fast_logistic_function_is_accurate():
    etas = np.r_[-1e300, np.linspace(-80, 80, 641), 1e300]
    np.testing.assert_allclose([*map(natural_kernels.logistic, etas)], expit(etas), 0, 1e-12)
