"""Serve the form as a page of its own. Any arguments are Voilà's, such as --port=9000."""

import sys
import tempfile
import threading
import webbrowser
from pathlib import Path

import nbformat

from mediation_core.files.grid import MAX_BYTES

try:
    from voila.app import Voila
except ImportError:
    sys.exit("The form's own page needs Voilà: install mediation-core with the extra [app].")

CELL = "import mediation_core as mc\nmc.display.use_style()\nmc.display.workbench()"
# Voilà's own block is this and two style sheets from the web.
TEMPLATE = """{%- extends 'voila/templates/lab/index.html.j2' -%}
{%- block notebook_css -%}
{{ resources.include_js("static/voila-style.js") }}{{ spinner.css() }}{{ super.super() }}
{%- endblock notebook_css -%}
"""
SETTINGS = {
    "allow_remote_access": False,
    # An upload is one message. One that is too large must arrive, to be refused with a reason.
    "websocket_max_message_size": 4 * MAX_BYTES,
    "headers": {
        "Content-Security-Policy": "default-src 'self' data: blob: 'unsafe-inline' 'unsafe-eval'; "
        "frame-ancestors 'none'"
    },
}


class LocalVoila(Voila):
    def launch_browser(self) -> None:
        # Voilà leaves the token out, and would then ask for it.
        address = f"{self.connection_url}?token={self.identity_provider.token}"
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        # The form reads files by their paths, so the computer's other users need a token.
        server = LocalVoila.instance(ip="127.0.0.1", auto_token=True, tornado_settings=SETTINGS)
        server.initialize(sys.argv[1:])
        if not server.notebook_path:
            kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
            notebook = nbformat.v4.new_notebook(
                cells=[nbformat.v4.new_code_cell(CELL)],
                metadata={"title": "Mediation analysis", "kernelspec": kernel},
            )
            server.notebook_path, server.root_dir = str(Path(folder, "form.ipynb")), folder
            nbformat.write(notebook, server.notebook_path)
        Path(folder, "index.html.j2").write_text(TEMPLATE, "utf-8")
        server.template_paths.insert(0, folder)
        server.start()


if __name__ == "__main__":
    main()
