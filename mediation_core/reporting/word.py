"""A write-up as a Word file in the layout of an APA 7 manuscript."""

# python-docx sets rules, repeating headings and page numbers only through its XML elements.
# ruff: noqa: SLF001

import io
from typing import Any

try:
    import docx
except ImportError as error:
    raise ImportError(
        "Saving a Word file needs python-docx: pip install python-docx (the extra 'word'). "
        "Or save as .html, which Word also opens."
    ) from error
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH as ALIGN
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Pt, RGBColor
from docx.table import _Cell

from mediation_core.reporting.document import ADVICE_TITLE, FIGURE_TITLE, Diagram, Document, Table
from mediation_core.reporting.markup import Span, Words, as_plain, runs

FONT = "Times New Roman"
TEXT_WIDTH, FIGURE_HEIGHT = 6.5, 7.5  # inches
TABLE_POINTS, CELL_MARGINS = 10, 0.17
LEAST_STUB = 1.4  # inches for the first column, which alone may wrap anywhere
ROWS_KEPT_TOGETHER = 24


def as_docx(document: Document) -> bytes:
    file = _blank()
    _paragraph(file, "Heading 1", "Results")
    for heading, paragraphs in document.sections_with_figure().items():
        _paragraph(file, "Heading 2", heading)
        for text in paragraphs:
            _write(_paragraph(file, "Body Text"), text)
    for number, table in enumerate(document.tables, start=1):
        _caption(file, f"Table {number}", table.title, new_page=number == 1)
        _table(file, table)
    _figure(file, document.diagram)
    if document.advice:
        _paragraph(file, "Heading 1", ADVICE_TITLE).paragraph_format.page_break_before = True
        _write(file.add_paragraph(), [Span("Remove this page before you hand the file in.", True)])
        for note in document.advice:
            _write(_paragraph(file, "List Bullet"), note)
    file.save(saved := io.BytesIO())
    return saved.getvalue()


def _blank() -> Any:
    file: Any = docx.Document()
    about = file.core_properties
    about.author, about.comments, about.title = "", "", "Results"
    page = file.sections[0]
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Inches(1)
    page.header.paragraphs[0].style = "Normal"
    page.header.paragraphs[0].alignment = ALIGN.RIGHT
    page.header.paragraphs[0]._p.append(_element("fldSimple", instr="PAGE"))

    for name in ("Table Text", "Table Note"):
        file.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = file.styles["Normal"]
    for name in ("Normal", "Body Text", "Heading 1", "Heading 2", "Caption"):
        style = file.styles[name]
        style.element.get_or_add_rPr().clear()  # or the theme's font and colour would win
        style.font.name, style.font.size, style.font.color.rgb = FONT, Pt(12), RGBColor(0, 0, 0)
        style.font.bold = name.startswith("Heading")
        _space(style, 0, 0, 2)
    file.styles["Heading 1"].paragraph_format.alignment = ALIGN.CENTER
    file.styles["Body Text"].paragraph_format.first_line_indent = Inches(0.5)
    file.styles["Caption"].paragraph_format.keep_with_next = True
    for name, before, after in [("Table Text", 2, 2), ("Table Note", 6, 0)]:
        file.styles[name].font.size = Pt(TABLE_POINTS)
        _space(file.styles[name], before, after, 1)
    _space(file.styles["Caption"], 0, 8, 1)
    centred = file.styles.add_style("Table Number", WD_STYLE_TYPE.PARAGRAPH)
    centred.base_style, centred.paragraph_format.alignment = file.styles["Table Text"], ALIGN.CENTER
    return file


def _space(style: Any, before: int, after: int, lines: int) -> None:
    layout = style.paragraph_format
    layout.space_before, layout.space_after, layout.line_spacing = Pt(before), Pt(after), lines


def _paragraph(file: Any, style: str, text: str = "") -> Any:
    paragraph = file.add_paragraph(text)
    paragraph._p.style = style.replace(" ", "")  # its id: looking that up takes most of the time
    return paragraph


def _write(paragraph: Any, text: Words, bold: bool = False) -> None:
    for words, italic, _ in runs(text):
        run = paragraph.add_run(words)
        if italic or bold:
            run.italic, run.bold = italic or None, bold or None


def _caption(file: Any, number: str, title: str, new_page: bool) -> None:
    paragraph = _paragraph(file, "Caption")
    paragraph.paragraph_format.page_break_before = new_page
    paragraph.paragraph_format.space_before = Pt(0 if new_page else 24)
    _write(paragraph, number, bold=True)
    _write(_paragraph(file, "Caption"), [Span(title, italic=True)])


def _table(file: Any, table: Table) -> None:
    widths, points = _widths(table)
    grid = file.add_table(0, len(widths))
    grid.autofit = False
    for column, width in zip(grid.columns, widths, strict=True):
        column.width = Inches(width)

    lines: list[tuple[list, str]] = [(table.head, "head")]
    for panel in table.panels:
        lines += [([panel.heading], "heading")] * bool(panel.heading)
        lines += [(row, "indented" if panel.heading else "plain") for row in panel.rows]
        lines += [([panel.footing], "indented")] * bool(panel.footing)
    for i, (texts, kind) in enumerate(lines):
        row, is_last = grid.add_row(), i == len(lines) - 1
        row._tr.get_or_add_trPr().extend(map(_element, ["cantSplit", "tblHeader"][: 1 + (not i)]))
        for spanned in row._tr.tc_lst[len(texts) :]:
            row._tr.remove(spanned)
        cells = [_Cell(element, grid) for element in row._tr.tc_lst]
        if len(texts) == 1:
            cells[0].width, cells[0]._tc.grid_span = Inches(TEXT_WIDTH), len(widths)
        stays = len(lines) <= ROWS_KEPT_TOGETHER or kind in ("head", "heading")
        for j, (cell, text) in enumerate(zip(cells, texts, strict=True)):
            if sides := ["top"] * (not i) + ["bottom"] * (is_last or not i):
                borders = _element("tcBorders")
                borders.extend(_element(s, val="single", sz="6", color="000000") for s in sides)
                cell._tc.get_or_add_tcPr().append(borders)
            paragraph = cell.paragraphs[0]
            paragraph._p.style = "TableNumber" if j else "TableText"
            if not j:
                layout = paragraph.paragraph_format
                layout.left_indent = Inches(0.12 if kind == "indented" else 0)
                layout.keep_with_next = bool(table.note) if is_last else stays
            _write(paragraph, text, bold=kind == "heading")
            for run in paragraph.runs if points < TABLE_POINTS else ():
                run.font.size = Pt(points)
    if table.note:
        _write(_paragraph(file, "Table Note"), table.note)


def _widths(table: Table) -> tuple[list[float], int]:
    """Each column's inches, and the largest type in which no number has to wrap."""

    def ems(text: Words) -> float:
        return sum(0.3 if c in " .,[]()" else 0.57 if c in "−<>" else 0.52 for c in as_plain(text))

    labels, *columns = zip(table.head, *table.rows, strict=True)
    needs = [max(*map(ems, cells), min(ems(head) * 1.15, 4.5)) for head, *cells in columns]
    room = TEXT_WIDTH - LEAST_STUB - CELL_MARGINS * len(needs)
    points = max(min(TABLE_POINTS, int(72 * room / sum(needs))), 6)
    widths = [need * min(points / 72, room / sum(needs)) + CELL_MARGINS for need in needs]
    stub = max(map(ems, labels)) * points / 72 + 0.35
    spare = max(TEXT_WIDTH - sum(widths) - max(stub, LEAST_STUB), 0) / (len(widths) + 1)
    widths = [width + spare for width in widths]
    return [TEXT_WIDTH - sum(widths), *widths], points


def _figure(file: Any, diagram: Diagram) -> None:
    _caption(file, "Figure 1", FIGURE_TITLE, new_page=False)
    paragraph = _paragraph(file, "Table Text")
    picture = paragraph.add_run().add_picture(io.BytesIO(diagram.png()))
    scale = min(Inches(TEXT_WIDTH) / picture.width, Inches(FIGURE_HEIGHT) / picture.height, 1)
    picture.width, picture.height = int(picture.width * scale), int(picture.height * scale)
    picture._inline.docPr.set("descr", FIGURE_TITLE)


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})
