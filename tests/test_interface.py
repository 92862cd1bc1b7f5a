"""The public names are the documented ones, and what was released is still there."""

import ast
import dataclasses
import importlib
import inspect
import re
from pathlib import Path

import pytest

import mediation_core as mc

ROOT = Path(__file__).parents[1]
RELEASED = (ROOT / "tests" / "released_interface.txt").read_text("utf-8").splitlines()
MODULES = {"": mc} | {
    f"{name}.": getattr(mc, name) for name in ("datasets", "display", "replication", "stability")
}
EXPORTED = {
    prefix + name: getattr(module, name)
    for prefix, module in MODULES.items()
    for name in module.__all__
    if not inspect.ismodule(getattr(module, name))
}


def offered():
    """Every exported name, and every public attribute of an exported class."""
    found = dict(EXPORTED)
    for name, value in EXPORTED.items():
        if inspect.isclass(value):
            fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else []
            members = {*dir(value), *(field.name for field in fields)} - set(dir(tuple))
            found |= {f"{name}.{m}": getattr(value, m, None) for m in members if m[0] != "_"}
    return found


def arguments(signature):
    """The positional arguments and the keyword-only ones, each with the text of its default."""
    parsed = ast.parse(f"def f{signature}: ...").body[0].args
    positional = [*parsed.posonlyargs, *parsed.args]
    defaults = [None] * (len(positional) - len(parsed.defaults)) + parsed.defaults
    return [
        [(a.arg, d and ast.unparse(d)) for a, d in zip(names, values, strict=True)]
        for names, values in [(positional, defaults), (parsed.kwonlyargs, parsed.kw_defaults)]
    ]


def test_the_reference_documents_exactly_the_exported_names():
    documented = set()
    for page in (ROOT / "book" / "reference" / "interface").glob("*.md"):
        for text in page.read_text("utf-8").split("currentmodule::")[1:]:
            module = text.split()[0]
            names = re.findall(r"\.\. (?:autofunction|autoclass|data):: (\w+)", text)
            documented |= {f"{module}.{name}".removeprefix("mediation_core.") for name in names}
    assert documented == set(EXPORTED)


def test_the_names_on_record_are_the_names_offered():
    assert {line.partition("(")[0] for line in RELEASED} == set(offered())


def test_what_the_released_chapters_import_or_call_is_still_there():
    for name in (ROOT / "tests" / "released_chapter_names.txt").read_text("utf-8").split():
        found = mc
        for part in name.split(".")[1:]:
            if not hasattr(found, part) and inspect.ismodule(found):
                importlib.import_module(f"{found.__name__}.{part}")
            assert hasattr(found, part), name
            found = getattr(found, part)


@pytest.mark.parametrize("line", [line for line in RELEASED if "(" in line])
def test_a_released_call_still_means_the_same(line):
    name = line.partition("(")[0]
    now = inspect.signature(offered()[name])
    bare = [p.replace(annotation=p.empty) for p in now.parameters.values()]
    positional, keywords = arguments(inspect.Signature(bare))
    old_positional, old_keywords = arguments(line.removeprefix(name))
    assert positional[: len(old_positional)] == old_positional
    assert set(old_keywords) <= {*positional, *keywords}
    added = {*positional, *keywords} - {*old_positional, *old_keywords}
    assert all(default is not None for _, default in added)
