"""A form for the whole analysis. It gathers choices and shows results, and computes nothing."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ipywidgets import VBox


def workbench() -> VBox:
    """A form that takes a data file to a write-up in Word, and plans a sample size.

    End a notebook's cell on it. It needs ipywidgets and a live kernel. Every result comes with
    the lines of Python that repeat it.

    Examples
    --------
    >>> import mediation_core as mc
    >>> form = mc.display.workbench()  # doctest: +SKIP
    """
    try:
        import ipywidgets  # noqa: F401
    except ImportError as error:
        raise ImportError("The form needs ipywidgets: pip install ipywidgets") from error
    from mediation_core.display.form.page import page

    return page()
