"""The button that runs a job, and the place where its result stands for as long as it holds."""

import base64
import contextlib
import tempfile
from collections.abc import Callable, Sequence
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from mediation_core.display.form import parts
from mediation_core.display.form.script import Call, source

# From the calls' results by name, and the links to the script and its files, to HTML.
Present = Callable[[dict[str, Any], str, parts.Remarks], str]
KINDS = {".docx": "Word file", ".py": "Python script"}


class Runner:
    def __init__(
        self,
        label: str,
        calls: Callable[[], list[Call]],
        present: Present,
        script_name: str,
        printed: Sequence[str],
    ) -> None:
        self._label, self._calls, self._present = label, calls, present
        self._script_name, self._printed = script_name, printed
        self._ran: list[Call] | None = None
        self._said = ""
        self._button = widgets.Button(description=label, button_style="primary")
        self._button.on_click(lambda _: self._run())
        self._status, self._result = parts.html(), parts.html()
        self.widget = parts.box(self._button, self._status, self._result)

    def refresh(self) -> None:
        """Take away a result that the present choices would not give."""
        holds = False
        with parts.Remarks().gathered():
            holds = self._calls() == self._ran
        parts.reveal(self._result, holds)
        stale = parts.message("Note", f"The choices have changed. Press “{self._label}” again.")
        # The last run's remarks stay, since the user may be working through them.
        self._status.value = "" if self._ran is None else stale * (not holds) + self._said

    def _run(self) -> None:
        self._ran, self._result.value = None, ""
        self._status.value = parts.message("Note", "Working. The first run takes longest.")
        remarks = parts.Remarks()
        known: dict[str, Any] = {}
        with remarks.gathered(), tempfile.TemporaryDirectory() as folder:
            self._ran = calls = self._calls()
            for call in calls:
                # A file that cannot be written does not spoil the result.
                with contextlib.nullcontext() if call.target else remarks.gathered():
                    call.run(known, Path(folder))
            script = source(calls, self._printed)
            files = {path.name: path.read_bytes() for path in Path(folder).iterdir()}
            files[self._script_name] = script.encode()
            shown = self._present(known, " ".join(map(_link, files, files.values())), remarks)
            code = parts.details("The same in Python", f"<pre>{escape(script)}</pre>", True)
            self._result.value = shown + code
        self._status.value = self._said = remarks.as_html()
        parts.reveal(self._result, True)


def _link(name: str, content: bytes) -> str:
    address = f"data:application/octet-stream;base64,{base64.b64encode(content).decode()}"
    label = f"Download the {KINDS[Path(name).suffix]}"
    return f'<a class="mc-download" download="{name}" href="{address}">{label}</a>'
