"""How earlier releases recognised a user's method. Their folders hold this, so it cannot change."""

import functools
import inspect
from collections.abc import Callable
from types import ModuleType
from typing import Any

from mediation_core.experiments.resuming import code_reading
from mediation_core.experiments.resuming.fingerprint import fingerprint

RECORDED = str | int | float


def recorded(method: Callable) -> list[Any]:
    """The source code, numbers and strings whose checksum stood for a method."""
    method, settings = _unwrapped(method)
    if inspect.isfunction(method):
        outside = inspect.getclosurevars(method)
        settings += [value for _, value in sorted({**outside.globals, **outside.nonlocals}.items())]
        try:
            settings.append(inspect.getsource(method))
        except OSError:  # typed at a prompt
            settings += [method.__code__.co_code.hex(), *method.__code__.co_consts]
    else:
        settings += [type(method).__name__, *getattr(method, "__dict__", {}).values()]
    return [setting for setting in settings if isinstance(setting, RECORDED)]


def is_complete(method: Callable) -> bool:
    """Whether `recorded` holds all that the method depends on, libraries aside."""
    function, settings = _unwrapped(method)
    if not inspect.isfunction(function) or vars(function) or fingerprint(method).unseen:
        return False
    try:
        source = inspect.getsource(function)
    except OSError:
        return False
    if function.__name__ == "<lambda>" and source.count("lambda") > 1:
        return False
    outside = inspect.getclosurevars(function)
    for name, value in code_reading.globals_used(function).items():
        known = code_reading.library_name(value)
        # `from numpy import mean` is no setting, but `average = numpy.mean` is.
        imported = known and (isinstance(value, ModuleType) or known.endswith(f".{name}"))
        if not imported and not (name in outside.globals and isinstance(value, RECORDED)):
            return False
    return all(map(code_reading.library_name, code_reading.imports(function).values())) and all(
        isinstance(setting, RECORDED) for setting in [*settings, *outside.nonlocals.values()]
    )


def _unwrapped(method: Callable) -> tuple[Callable, list[Any]]:
    """The function inside any partials, with their arguments and its defaults."""
    settings: list[Any] = []
    while isinstance(method, functools.partial):
        settings += [*method.args, *(item for pair in method.keywords.items() for item in pair)]
        method = method.func
    if inspect.isfunction(method):
        settings += [*(method.__defaults__ or ()), *(method.__kwdefaults__ or {}).values()]
    return method, settings
