"""The chapters as sources: clean, plain enough for JupyterLab, and complete."""

import re
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).parents[2]
NOTEBOOKS = sorted((ROOT / "book").glob("*.ipynb")) + sorted(
    (ROOT / "book" / "report").glob("*.ipynb")
)
LESSONS = [path for path in NOTEBOOKS if path.stem[:2].isdigit()]


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.stem)


def cells(path, kind):
    return [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == kind]


def prose(path):
    text = "\n\n".join(cell.source for cell in cells(path, "markdown"))
    return re.sub(r"^```\w*\n.*?^```$", "", text, flags=re.M | re.S)


def test_every_chapter_is_in_the_contents():
    listed = re.findall(r"file: book/(\d\d-[\w-]+)", (ROOT / "_toc.yml").read_text("utf-8"))
    assert listed == [path.stem for path in NOTEBOOKS if path.stem[:2].isdigit()]


@each(NOTEBOOKS)
def test_notebook_is_valid_and_has_no_outputs(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert "widgets" not in notebook.metadata
    for cell in cells(path, "code"):
        assert (cell.outputs, cell.execution_count) == ([], None)


@each(NOTEBOOKS)
def test_notebook_has_no_myst_directives_or_roles(path):
    text = "\n".join(cell.source for cell in cells(path, "markdown"))
    myst = r"^\s*(?:```+|:::+)\{|(?<!\w)\{[a-z:-]+\}`|^\([\w-]+\)=$"
    assert re.findall(myst, text, flags=re.M) == []


@each(LESSONS)
def test_lesson_has_a_title_an_explorer_and_its_closing_sections(path):
    text = prose(path)
    assert len(re.findall(r"^# ", text, flags=re.M)) == 1
    assert re.findall(r"^## (.+)", text, flags=re.M)[-3:] == ["Summary", "Exercises", "Sources"]
    assert any("explore(" in cell.source for cell in cells(path, "code"))
    assert "what to look for" in text.lower()


@each(LESSONS)
def test_lesson_has_three_exercises_with_folded_solutions(path):
    tags = [cell.metadata.get("tags", []) for cell in cells(path, "code")]
    solutions = [cell_tags for cell_tags in tags if "solution" in cell_tags]
    assert len(solutions) >= 3
    assert all("hide-cell" in cell_tags for cell_tags in solutions)
