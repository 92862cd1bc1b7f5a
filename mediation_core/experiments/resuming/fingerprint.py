"""Recognise a user's method in another session, by its code and by all that it can reach."""

import contextlib
import functools
import hashlib
import re
import sys
import threading
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, MethodType, ModuleType
from typing import Any

import numpy as np
import pandas as pd

from mediation_core.experiments.resuming import code_reading

CODE, LIBRARY = "<code>", "<library>"  # the last word of the names of such parts

# The built-in methods rest on these too, and their folders outlive an upgrade.
FOUNDATIONS = {"mediation_core", "numba", "numpy", "pandas", "scipy", *sys.stdlib_module_names}
# Names by which code gets at things that cannot be found without running it.
UNTRACEABLE = re.compile(
    r"eval|exec|globals|__import__|import_module|modules|environ|getenv|argv|input"
    r"|open|load|loadtxt|genfromtxt|fromfile|read|read_\w+"
)
PLAIN = (type(None), bool, int, float, complex, str, bytes, range, type(...))
LOCKS = (type(threading.Lock()), type(threading.RLock()))
CACHED = type(functools.cache(len))


@dataclass(frozen=True)
class Fingerprint:
    parts: dict[str, str]  # a checksum for each piece of code and each setting, by its name
    unseen: list[str]  # what the method depends on that could not be read


def fingerprint(method: Callable) -> Fingerprint:
    reader = _Reader()
    reader.read(method, "")
    reader.read_modules()
    parts = {name: part.hexdigest()[:16] for name, part in reader.parts.items()}
    return Fingerprint(parts, sorted(reader.unseen))


class _Reader:
    """Feeds values into named checksums. No address and no hash order may enter them."""

    def __init__(self) -> None:
        self.parts: dict[str, Any] = defaultdict(hashlib.sha256)
        self.unseen: set[str] = set()
        self._met: dict[int, tuple[str, Any]] = {}  # holding a value keeps its id from reuse
        self._count: Counter[str] = Counter()
        self._modules: list[tuple[str, ModuleType]] = []
        self._names: set[str] = set()  # every name in the user's code

    def read(self, value: Any, name: str) -> None:
        if type(value) in PLAIN:
            self._note(name, repr(value))
        elif id(value) in self._met:
            self._note(name, self._met[id(value)][0])
        else:
            # Whether equal constants are one object is up to the compiler.
            if not isinstance(value, tuple | frozenset | CodeType | np.generic | np.dtype):
                self._count[name] += 1
                self._met[id(value)] = f"as {name} {self._count[name]}", value
            try:
                self._read_object(value, name)
            except Exception:  # an open file, a generator, or whatever else pickle would refuse
                self.unseen.add(f"{name or 'the method'} (a {type(value).__name__})")

    def read_modules(self) -> None:
        """Of the user's modules, read what any of the code names, which may lead to more code."""
        done: set[tuple[int, str]] = set()
        while found := [
            (name, module, key)
            for name, module in self._modules
            for key in sorted(vars(module))
            if (id(module), key) not in done
            and not key.startswith("__")
            and self._names & {key, "getattr", "vars", "__dict__"}
        ]:
            for name, module, key in found:
                done.add((id(module), key))
                self.read(vars(module)[key], _join(name, key))

    def _note(self, name: str, text: str) -> None:
        self.parts[name].update(f"{len(text)} {text}".encode(errors="backslashreplace"))

    def _read_all(self, name: str, kind: str, *values: Any) -> None:
        self._note(name, f"{kind} {len(values)}")
        for value in values:
            self.read(value, name)

    def _read_named(self, name: str, values: Mapping[str, Any]) -> None:
        self._note(name, "named")
        for key in sorted(values):
            self._note(_join(name, key), str(self._count[name]))  # which of a list's objects
            self.read(values[key], _join(name, key))

    def _read_object(self, value: Any, name: str) -> None:
        kind = type(value)
        if kind in (list, tuple):
            self._read_all(name, kind.__name__, *value)
        elif kind in (dict, MappingProxyType):
            self._read_all(name, "dict", *value.items())
        elif isinstance(value, set | frozenset):
            self._read_all(name, "set", *sorted(map(self._alone, value)))
        elif kind in (np.ndarray, np.memmap) or isinstance(value, np.generic):
            # Other types hold addresses, or padding.
            packed = value.dtype.kind in "biufcmM" and value.dtype.char not in "gG"
            content = hashlib.sha256(value.tobytes()).digest() if packed else _listed(value)
            self._read_all(name, "array", str(value.dtype), value.shape, content)
        elif kind is pd.DataFrame:
            self._read_all(name, "table", value.columns, *(item for _, item in value.items()))
        elif kind is pd.Series:
            self._read_all(name, "series", value.name, value.index, pd.Index(value.array))
        elif isinstance(value, pd.Index):
            levels = value.categories if isinstance(value, pd.CategoricalIndex) else None
            self._read_all(name, "index", list(value.names), value.to_numpy(), levels)
        elif kind is CodeType:
            self._read_all(name, "code", *code_reading.steps(value))
        elif isinstance(value, functools.partial):
            self._read_all(name, "partial", value.func)
            self._read_named(name, {"<arguments>": value.args, **value.keywords})
        elif kind is MethodType:
            self._read_all(name, "method", value.__func__)
            self._read_named(name, {"self": value.__self__})
        elif kind in (staticmethod, classmethod):
            self._read_all(name, kind.__name__, value.__func__)
        elif kind is property:
            self._read_all(name, "property", value.fget, value.fset)
        elif kind in LOCKS:
            self._note(name, "lock")
        elif name and (known := code_reading.library_name(value)):
            self._read_library(known, name)
        elif isinstance(value, ModuleType):
            self._modules.append((name, value))
        elif kind is FunctionType:
            self._read_function(value, name)
        elif kind is CACHED or (kind.__module__.startswith("numba.") and callable(value)):
            self.read(value.__wrapped__, name)
        elif isinstance(value, type):
            self._read_class(value, name)
        else:
            self._read_instance(value, name)

    def _alone(self, member: Any) -> str:
        """A checksum that does not depend on which of a set's members were read before."""
        if type(member) in PLAIN:
            return repr(member)
        reader = _Reader()
        reader._met = self._met.copy()
        reader.read(member, "member")
        reader.read_modules()
        self.unseen |= reader.unseen
        return str(sorted((name, part.hexdigest()) for name, part in reader.parts.items()))

    def _read_library(self, known: str, name: str) -> None:
        self._note(name, known)
        package = known.partition(".")[0]
        if package not in FOUNDATIONS and (part := _join(package, LIBRARY)) not in self.parts:
            module = sys.modules[package]
            folders = getattr(module, "__path__", [])
            files = [file for folder in folders for file in sorted(Path(folder).rglob("*.py"))]
            for file in files or [Path(module.__file__ or "")]:
                self.parts[part].update(file.read_bytes())

    def _read_function(self, function: FunctionType, name: str) -> None:
        code, module = function.__code__, function.__globals__.get("__name__", "")
        defaults = reversed(function.__defaults__ or ())
        settings = dict(zip(reversed(code.co_varnames[: code.co_argcount]), defaults, strict=False))
        settings |= function.__kwdefaults__ or {}
        for key, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with contextlib.suppress(ValueError):  # not yet assigned
                settings[key] = cell.cell_contents
        if code_reading.is_library(module):  # such as a decorator's wrapper
            self._read_library(f"{module.partition('.')[0]}.{code.co_qualname}", name)
            if not name or code.co_name == "<lambda>":
                settings[CODE] = code
        else:
            names = {key for inner in code_reading.nested(code) for key in inner.co_names}
            self._names |= names
            self.unseen |= {f"what `{key}` gives it" for key in names if UNTRACEABLE.fullmatch(key)}
            self._read_named(name, code_reading.globals_used(function))
            self._read_named(name, code_reading.imports(function))
            self._read_named(name, _without_bookkeeping(vars(function)))
            settings[CODE] = code
        self._read_named(name, settings)

    def _read_class(self, kind: type, name: str) -> None:
        if code_reading.is_library(kind.__module__) and "<locals>" not in kind.__qualname__:
            self._read_library(f"{kind.__module__.partition('.')[0]}.{kind.__qualname__}", name)
            if kind.__module__ != "types":  # where classes made at run time claim to be from
                return
        self._read_all(name, "class", *kind.__bases__)
        self._read_named(name, _without_bookkeeping(vars(kind)))

    def _read_instance(self, value: Any, name: str) -> None:
        kind = type(value)
        self.read(kind, _join(name, "<class>"))
        if any(code_reading.is_library(base.__module__) for base in kind.__mro__[:-1]):
            recipe = value.__reduce_ex__(4)
        else:  # the user's own __getstate__ might leave a setting out
            recipe = None, (), object.__getstate__(value)
        if isinstance(recipe, str):  # pickle would store only this name
            if not recipe.replace(".", "_").isidentifier() or hasattr(value, "__wrapped__"):
                raise TypeError("the name does not tell what it does")
            self._note(name, recipe)
            return
        maker, arguments, state, items, pairs = (*recipe, None, None, None)[:5]
        self._read_all(name, "object", maker, arguments, list(items or ()), list(pairs or ()))
        # The state of an object with __slots__ is a pair of dicts.
        for part in state if type(state) is tuple else [state]:
            if type(part) is dict and all(isinstance(key, str) for key in part):
                self._read_named(name, part)
            elif part is not None:
                self.read(part, name)


def _join(name: str, key: str) -> str:
    return f"{name}.{key}" if name else key


def _listed(array: Any) -> Any:
    return array.astype(str).tolist() if array.dtype.char in "gG" else array.tolist()


def _without_bookkeeping(attributes: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: value
        for key, value in attributes.items()
        if key != "_abc_impl" and (callable(value) or not key.startswith("__"))
    }
