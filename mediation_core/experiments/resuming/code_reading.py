"""What a function's compiled code does and refers to, and whether it belongs to a library."""

import bisect
import dis
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

# These vary with a function's layout, and with whether it is in a notebook or a file.
PADDING = {"NOP", "EXTENDED_ARG", "PUSH_NULL", "PRECALL", "RESUME", "NOT_TAKEN"}


def steps(code: CodeType) -> list[Any]:
    """The instructions, free of line numbers, comments and the docstring.

    Source text would not do: a prompt has none, a file may have been edited since it was
    imported, and two lambdas can share a line.
    """
    kept = [step for step in dis.get_instructions(code) if step.opname not in PADDING]
    offsets = [step.offset for step in kept]
    jumps = {*dis.hasjrel, *dis.hasjabs}
    listed: list[Any] = [code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]]
    for step in kept:
        argument = step.argval
        if step.opcode in jumps:
            argument = bisect.bisect_left(offsets, step.argval)
        elif step.opcode in dis.hasconst:  # Python 3.11 does not look up a call's keywords
            argument = code.co_consts[step.arg or 0]
        elif step.opname == "FORMAT_VALUE":
            argument = step.arg
        listed.append((step.opname.replace("LOAD_METHOD", "LOAD_ATTR"), argument))
    for entry in dis.Bytecode(code).exception_entries:  # type: ignore[attr-defined]
        listed.append([bisect.bisect_left(offsets, offset) for offset in entry[:3]])
    return listed


def nested(code: CodeType) -> Iterator[CodeType]:
    """The code, and that of the comprehensions, lambdas and functions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested(constant)


def globals_used(function: FunctionType) -> dict[str, Any]:
    return {
        step.argval: function.__globals__[step.argval]
        for code in nested(function.__code__)
        for step in dis.get_instructions(code)
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in function.__globals__
    }


def imports(function: FunctionType) -> dict[str, ModuleType | None]:
    """The modules that its body imports, imported now as it would; None where that fails."""
    found: dict[str, ModuleType | None] = {}
    for code in nested(function.__code__):
        listed = [step for step in dis.get_instructions(code) if step.opname not in PADDING]
        for level, names, step in zip(listed, listed[1:], listed[2:], strict=False):
            if step.opname == "IMPORT_NAME":
                try:
                    found[step.argval] = __import__(
                        step.argval, function.__globals__, None, names.argval, level.argval
                    )
                except ImportError:
                    found[step.argval] = None
    return found


def is_library(module: str | None) -> bool:
    """Whether a module is Python's, this package's or installed, rather than the user's own."""
    package = (module or "__main__").partition(".")[0]
    if package == "mediation_core" or package in sys.builtin_module_names:
        return True
    file = getattr(sys.modules.get(package), "__file__", None)
    if package == "__main__" or file is None:
        return package in sys.stdlib_module_names
    path = Path(file)
    return bool({"site-packages", "dist-packages"} & set(path.parts)) or any(
        path.is_relative_to(folder)
        for folder in (sysconfig.get_path("stdlib"), Path(sys.base_prefix, "DLLs"))
    )


def library_name(value: Any) -> str | None:
    """The name under which a library offers this very object, such as "scipy.norm"."""
    if isinstance(value, ModuleType):
        return value.__name__ if is_library(value.__name__) else None
    if type(value).__name__ == "cython_function_or_method" and is_library(value.__module__):
        return f"{value.__module__.partition('.')[0]}.{value.__qualname__}"
    for module in (getattr(value, "__module__", None), type(value).__module__, "numpy"):
        if isinstance(module, str) and module in sys.modules and is_library(module):
            names = [name for name, item in vars(sys.modules[module]).items() if item is value]
            if names:
                own = getattr(value, "__name__", None)
                return f"{module.partition('.')[0]}.{own if own in names else names[0]}"
    return None
