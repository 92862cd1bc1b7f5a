"""Run notebooks in kernels of their own, and end them all at once on Ctrl-C."""

import contextlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from build_inputs import digest, files_in
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient


class Kernels:
    """Each starts in an empty folder, with the Python that runs the build."""

    def __init__(self, studies: Path, timeout: int) -> None:
        self._timeout = timeout
        self._managers: list[AsyncKernelManager] = []
        self._variables = os.environ | {
            "MEDIATION_CORE_BOOK": "1",
            "MEDIATION_CORE_STUDIES": str(studies),
            # Chapters already fill the cores; BLAS threads on top of them only spin.
            "OMP_NUM_THREADS": "1",
            "OPENBLAS_NUM_THREADS": "1",
        }
        if data := os.environ.get("MEDIATION_CORE_DATA"):
            self._variables["MEDIATION_CORE_DATA"] = str(Path(data).expanduser().resolve())

    def compile_afresh_for(self, package: Path, caches: Path) -> None:
        """Numba notices a change to a function's own file, not to its options or callees."""
        sources = [path for path in files_in(package) if path.suffix == ".py"]
        compiled = [path for path in sources if re.search(rb"numba|compiler", path.read_bytes())]
        cache = caches / digest(compiled)[:16]
        for outdated in set(caches.glob("*")) - {cache}:
            shutil.rmtree(outdated)
        self._variables["NUMBA_CACHE_DIR"] = str(cache)

    def output_of(self, script: Path) -> str:
        """What a script prints in a kernel's surroundings."""
        with TemporaryDirectory() as folder:
            command = [sys.executable, str(script)]
            return subprocess.check_output(command, cwd=folder, env=self._variables, text=True)

    def execute(self, notebook: nbformat.NotebookNode, packages: list[Path]) -> None:
        """Fill in the outputs. The notebook can import copies of `packages`."""
        # With nowhere to look for kernels, Jupyter falls back on this interpreter.
        manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        self._managers.append(manager)
        client = NotebookClient(
            notebook,
            km=manager,
            timeout=self._timeout,
            startup_timeout=180,
            coalesce_streams=True,  # MyST-NB would put a line break between a print's pieces
            extra_arguments=["--log-level=ERROR"],
        )
        with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            for package in packages:
                compiled = shutil.ignore_patterns("__pycache__")
                shutil.copytree(package, Path(folder, package.name), ignore=compiled)
            # The user's own start-up files would be one more input.
            variables = self._variables | {"IPYTHONDIR": folder}
            client.execute(cwd=folder, env=variables, cleanup_kc=True)

    def kill(self) -> None:
        """Kernels have process groups of their own, so the terminal's Ctrl-C misses them."""
        for manager in self._managers:
            if process := getattr(manager.provisioner, "process", None):
                with contextlib.suppress(OSError):
                    process.kill()
