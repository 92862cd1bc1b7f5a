import numpy as np
import pytest
import statsmodels.api as sm

import mediation_core as mc
from mediation_core.studies.caron_valois import listings, tables


@pytest.mark.parametrize(("number", "size"), [(4, 21), (5, 9), (6, 7)])
def test_example_regenerates_to_every_printed_digit(number, size):
    assert tables.compare(number)["agrees"].tolist() == [True] * size


def test_only_the_known_slips_disagree():
    assert tables.compare(3).query("not agrees").index.tolist() == ["b_my"]
    assert tables.compare(7).query("not agrees").index.tolist() == ["ab", "low", "high"]


def test_listing_4_is_regression_through_the_origin():
    def through_origin(rows):
        return (
            sm.OLS(rows[:, 1], rows[:, 0]).fit().params[0]
            * (sm.OLS(rows[:, 2], rows[:, :2]).fit().params[1])
        )

    rows = tables.example().to_numpy()
    estimate, _, jackknife = listings.listed_resampling(rows.T[None], 10, np.random.default_rng(1))
    assert estimate.item() == pytest.approx(through_origin(rows))
    assert round(estimate.item(), 3) == 1.408
    assert jackknife[0, 0] == pytest.approx(through_origin(rows[1:]))


def test_listing_5_often_asks_for_a_probability_above_one():
    samples = tables.ILLUSTRATION.sample(300 * 40, rng=1).to_numpy().reshape(300, 40, 3)
    listed = listings.listed_resampling(samples.swapaxes(1, 2), 500, np.random.default_rng(1))
    assert np.mean(listings.listed_tails(*listed, 0.95)[1] > 1) > 0.2


def test_unknown_table_is_explained():
    with pytest.raises(ValueError, match="power_table"):
        tables.compare(2)


def test_table_1_is_a_sample_of_the_stated_population():
    table = tables.compare(1)
    truth = tables.covariances(mc.Population.standardized(0.5, 0.6, 0).covariance)
    mcse = (2 / tables.TABLE_1_SIZE) ** 0.5
    assert table["ours"].to_dict() == pytest.approx(truth, abs=4 * mcse)
