import matplotlib
import pytest
from hypothesis import settings

from mediation_core.files import labels

matplotlib.use("Agg")
settings.register_profile("quick", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def no_labels_from_earlier_tests():
    labels.forget()
