"""Two data sets that belong to R packages, and so are read from a copy and never shipped.

Each is looked for in the folder named by MEDIATION_CORE_DATA, then in the download cache.
Nothing is downloaded unless the caller passes ``download=True``.
"""

import hashlib
import importlib.util
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from mediation_core.files.grid import library

__all__ = ["pnas2015", "replication_projects"]

FOLDER_VARIABLE = "MEDIATION_CORE_DATA"


@dataclass(frozen=True)
class Source:
    name: str  # of the R object, and of its file
    url: str
    sha256: str

    @property
    def file(self) -> str:
        return f"{self.name}.rda"


PROJECTS = Source(
    "RProjects",
    "https://raw.githubusercontent.com/crsuzh/ReplicationSuccess/"
    "fd8ce9fd1f32661365b654404e53a2e268e32b40/data/RProjects.rda",
    "37389d424f06c9de24cb863032eac775024267eb3eaadbf27747821e6fc9d629",
)
PNAS = Source(
    "PNAS2015",
    "https://raw.githubusercontent.com/cran/reverseR/"
    "ac3b722ab2e57cd5ec1f27e5f61fa44243d1ad78/data/PNAS2015.rda",
    "e0dd462ec22dd3494e755ce92a39247aa858367f1382ffb0918b3ae3683325a3",
)


def replication_projects(*, download: bool = False) -> pd.DataFrame:
    """143 original studies and their replications, from four large replication projects.

    The data were compiled for the R package ReplicationSuccess (GPL) from the Reproducibility
    Project: Psychology, the Experimental Economics Replication Project, the Social Sciences
    Replication Project and the Experimental Philosophy Replicability Project. They are not
    part of this package.

    Parameters
    ----------
    download : bool
        Fetch the file (13 kB, from GitHub, checksum verified) if it is neither in the folder
        named by the environment variable ``MEDIATION_CORE_DATA`` nor in the download cache.

    Returns
    -------
    DataFrame
        A row per pair: ``study``, ``project``, the correlations ``r_o`` and ``r_r`` and the
        effective sample sizes ``n_o`` and ``n_r`` of the original and the replication.
        `mediation_core.replication.assess` takes it as it is.

    Raises
    ------
    FileNotFoundError
        If there is no copy and `download` is false.

    Examples
    --------
    >>> replication_projects(download=True).shape  # doctest: +SKIP
    (143, 6)
    """
    names = {"ro": "r_o", "no": "n_o", "rr": "r_r", "nr": "n_r"}
    pairs = _read(PROJECTS, download)[["study", "project", *names]].rename(columns=names)
    return pairs.astype({"study": str, "project": str})


def pnas2015(*, download: bool = False) -> pd.DataFrame:
    """29 points whose significant slope rests on any one of three of them.

    A.-N. Spiess digitized them from a figure in a 2015 PNAS paper for the R package reverseR
    (GPL). They are not part of this package.

    Parameters
    ----------
    download : bool
        Fetch the file (under 1 kB, from GitHub, checksum verified) if it is neither in the
        folder named by the environment variable ``MEDIATION_CORE_DATA`` nor in the download cache.

    Returns
    -------
    DataFrame
        Columns ``x`` and ``y``. The index counts from 0, where R counts from 1.

    Raises
    ------
    FileNotFoundError
        If there is no copy and `download` is false.

    Examples
    --------
    >>> pnas2015(download=True).shape  # doctest: +SKIP
    (29, 2)
    """
    return _read(PNAS, download)


def _read(source: Source, download: bool) -> pd.DataFrame:
    path = _locate(source, download)
    table = library("rdata", "this data set").read_rda(path)[source.name]
    return table.rename(columns=str).reset_index(drop=True)


def _locate(source: Source, download: bool) -> Path:
    copies = [folder / source.file for folder in _folders() if (folder / source.file).is_file()]
    for path in copies:
        if hashlib.sha256(path.read_bytes()).hexdigest() == source.sha256:
            return path
    if download:
        return _download(source)
    if copies:
        raise ValueError(
            f"{copies[0]} is damaged or is another version: its SHA-256 checksum is not "
            f"{source.sha256}. Pass download=True, or replace it with {source.url}."
        )
    searched = " or ".join(str(folder) for folder in _folders()) or "the download cache"
    raise FileNotFoundError(
        f"{source.file} belongs to an R package, is not shipped with mediation_core, and is not "
        f"in {searched}. Pass download=True (or run `make data` in a checkout), or save "
        f"{source.url} in a folder and name that folder in the environment variable "
        f"{FOLDER_VARIABLE}."
    )


def _folders() -> Iterator[Path]:
    if named := os.environ.get(FOLDER_VARIABLE):
        yield Path(named).expanduser()
    if importlib.util.find_spec("pooch"):
        yield _cache()


def _cache() -> Path:
    return library("pooch", "this data set").os_cache("mediation_core")


def _download(source: Source) -> Path:
    pooch = library("pooch", "this data set")

    def fetch(*arguments: Any) -> None:
        try:
            pooch.HTTPDownloader()(*arguments)
        except (OSError, ValueError) as error:  # pooch's own ValueError means a wrong checksum
            raise OSError(_network_cause(source.url, error)) from None

    try:
        return Path(
            pooch.retrieve(source.url, source.sha256, source.file, _cache(), downloader=fetch)
        )
    except ValueError as error:
        raise ValueError(
            f"The file at {source.url} does not have the expected checksum, so it was discarded. "
            "A proxy or a sign-in page may have answered in its place; try another network."
        ) from error
    except OSError as error:
        raise OSError(
            f"Could not download {source.url} to {_cache()} ({error}). Save it in a folder some "
            f"other way, and name that folder in the environment variable {FOLDER_VARIABLE}."
        ) from error


def _network_cause(url: str, error: Exception) -> str:
    from requests.utils import get_environ_proxies, select_proxy  # pooch downloads with requests

    cause = f"{type(error).__name__}: {error}"
    if proxy := select_proxy(url, get_environ_proxies(url)):
        cause = (
            f"the request was to go through the proxy {proxy}, so check https_proxy or the "
            f"system's proxy settings; {cause}"
        )
        if password := re.search(r"[^/:]*:(?!//).*@", proxy):
            cause = cause.replace(password[0], "")
    return cause
