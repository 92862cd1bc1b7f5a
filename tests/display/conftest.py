import IPython.display
import pytest

from mediation_core.display import explorer, output


@pytest.fixture
def displayed(monkeypatch):
    """Stand in for a notebook, and gather what is displayed in it."""
    shown = []
    monkeypatch.delenv("MEDIATION_CORE_BOOK", raising=False)
    for module in (output, explorer):
        monkeypatch.setattr(module, "in_notebook", lambda: True)
    monkeypatch.setattr(IPython.display, "display", lambda thing, **_: shown.append(thing))
    return shown
