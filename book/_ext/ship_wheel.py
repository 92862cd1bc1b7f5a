"""Sphinx extension: put the package's wheel in the site, for a reader who has only that."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from sphinx.application import Sphinx

BUILD = "import sys, setuptools.build_meta as backend; backend.build_wheel(sys.argv[1])"


def ship_wheel(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    project, folder = Path(app.srcdir), Path(app.outdir) / "package"
    shutil.rmtree(folder, ignore_errors=True)
    # In a copy, since setuptools keeps a build folder whose deleted files would be packed again.
    with tempfile.TemporaryDirectory() as copy:
        for name in ("pyproject.toml", "README.md", "LICENSE"):
            shutil.copy(project / name, copy)
        ignored = shutil.ignore_patterns("__pycache__")
        shutil.copytree(project / "mediation_core", Path(copy) / "mediation_core", ignore=ignored)
        done = subprocess.run(
            [sys.executable, "-c", BUILD, str(folder)], cwd=copy, capture_output=True, text=True
        )
    if done.returncode:
        raise RuntimeError(f"The wheel could not be built:\n{done.stderr}")


def setup(app: Sphinx) -> None:
    app.connect("build-finished", ship_wheel)
