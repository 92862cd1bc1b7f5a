"""Where output is going: the book's build, a live kernel or a terminal."""

import os
import sys


def building_book() -> bool:
    return os.environ.get("MEDIATION_CORE_BOOK") == "1"


def in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def publish(html: str, text: str) -> None:
    """Show `html` in a notebook, and `text` anywhere else."""
    if in_notebook():
        from IPython.display import display

        display({"text/html": html, "text/plain": text}, raw=True)
    else:
        print(text)


def require_text(value: str, name: str, purpose: str) -> None:
    if not isinstance(value, str) or not value.strip():
        raise ValueError(f"{name} is {value!r}; give a sentence that says {purpose}.")
