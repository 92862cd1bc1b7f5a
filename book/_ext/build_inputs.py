"""What a notebook's outputs depend on besides its own code.

Run as a script, this prints the description. The build runs it as it runs a notebook, with the
same variables and in an empty folder, so that it finds the package that the notebook would.
"""

import hashlib
import importlib.metadata
import importlib.util
import json
import os
import platform
import sys
from collections.abc import Iterable
from pathlib import Path

VARIABLES = ("MEDIATION_CORE_", "NUMBA_", "NPY_", "OPENBLAS_", "MPL", "MATPLOTLIB", "PYTHON")


def files_in(folder: Path) -> list[Path]:
    found = (path for path in folder.rglob("*") if path.is_file())
    return sorted(path for path in found if "__pycache__" not in path.relative_to(folder).parts)


def digest(paths: Iterable[Path]) -> str:
    """Changes with the name or the content of any of the files."""
    contents = [(str(path), hashlib.sha256(path.read_bytes()).hexdigest()) for path in paths]
    return hashlib.sha256(json.dumps(contents).encode()).hexdigest()


def describe() -> dict[str, object]:
    import matplotlib
    import pooch

    spec = importlib.util.find_spec("mediation_core")
    if spec is None or spec.origin is None:
        sys.exit("mediation_core is not installed; run `pip install -r requirements.txt`.")
    data = [pooch.os_cache("mediation_core"), os.environ.get("MEDIATION_CORE_DATA")]
    return {
        "folders": [str(Path(spec.origin).parent), *(str(folder) for folder in data if folder)],
        "settings": digest([Path(matplotlib.matplotlib_fname())]),
        "versions": sorted(f"{d.name} {d.version}" for d in importlib.metadata.distributions()),
        "python": [sys.executable, sys.version, platform.system(), platform.machine()],
        "variables": sorted(item for item in os.environ.items() if item[0].startswith(VARIABLES)),
    }


if __name__ == "__main__":
    print(json.dumps(describe()))
