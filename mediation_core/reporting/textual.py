"""A write-up as plain text, Markdown and LaTeX."""

import textwrap
import zlib
from collections.abc import Sequence

from mediation_core.reporting.document import ADVICE_TITLE, Document, Table
from mediation_core.reporting.markup import Words, as_latex, as_markdown, as_plain, printable

WIDTH, LEAST_STUB = 88, 24  # characters
ROWS_ON_A_PAGE = 30


def plain(document: Document) -> str:
    blocks = []
    for heading, paragraphs in document.sections.items():
        blocks += [heading, *map(_filled, paragraphs)]
    for number, table in enumerate(document.tables, start=1):
        blocks.append(f"Table {number}\n{_filled(table.title)}\n{_plain_table(table)}")
    if document.advice:
        items = (_filled(text, "- ", "  ") for text in document.advice)
        blocks.append("\n".join(["=" * WIDTH, ADVICE_TITLE, *items]))
    return "\n\n".join(blocks)


def markdown(document: Document) -> str:
    blocks = []
    for heading, paragraphs in document.sections.items():
        blocks += [f"### {heading}", *map(as_markdown, paragraphs)]
    for number, table in enumerate(document.tables, start=1):
        rows = [[*map(as_markdown, table.head)], [":--", *["--:"] * (len(table.head) - 1)]]
        for panel in table.panels:
            rows += [[f"**{as_markdown(panel.heading).strip()}**"]] * bool(panel.heading)
            rows += [[*map(as_markdown, row)] for row in panel.rows]
            rows += [[as_markdown(panel.footing)]] * bool(panel.footing)
        lines = (f"| {' | '.join(row + [''] * (len(table.head) - len(row)))} |" for row in rows)
        blocks += [f"**Table {number}**", f"*{as_markdown(table.title).strip()}*", "\n".join(lines)]
        blocks += [as_markdown(table.note)] * bool(table.note)
    if document.advice:
        items = (f"> - {as_markdown(text)}" for text in document.advice)
        blocks += ["---", "\n".join([f"> **{ADVICE_TITLE}**", ">", *items])]
    return "\n\n".join(blocks) + "\n"


def latex(document: Document) -> str:
    # Two reports in one paper must not share their labels.
    blocks, label = [], f"tab:{zlib.crc32(markdown(document).encode()):08x}-"
    for heading, paragraphs in document.sections.items():
        blocks.append(rf"\subsection*{{{heading}}}")
        blocks += [as_latex(paragraph, label) for paragraph in paragraphs]
    blocks += [_latex_table(f"{label}{i + 1}", table) for i, table in enumerate(document.tables)]
    if document.advice:
        items = (f"% - {as_plain(text)}" for text in document.advice)
        blocks.append("\n".join([f"% {ADVICE_TITLE}", *items]))
    return "\n\n".join(blocks) + "\n"


def _filled(text: Words, first: str = "", later: str = "") -> str:
    words = printable(as_plain(text))
    return textwrap.fill(
        words, WIDTH, initial_indent=first, subsequent_indent=later, break_on_hyphens=False
    )


def _plain_table(table: Table) -> str:
    def cells(row: Sequence[Words]) -> list[str]:
        return [printable(as_plain(cell)) for cell in row]

    columns = zip(cells(table.head), *map(cells, table.rows), strict=True)
    stub, *widths = (max(map(len, column)) for column in columns)
    stub = min(stub + 2, max(WIDTH - sum(widths) - 2 * len(widths), LEAST_STUB))

    def line(row: Sequence[Words], indent: str) -> str:
        label, *numbers = cells(row)
        wrapped = textwrap.wrap(label, stub, initial_indent=indent, subsequent_indent=indent + "  ")
        first, *rest = wrapped or [""]
        top = "  ".join([first.ljust(stub), *map(str.rjust, numbers, widths)])
        return "\n".join([top.rstrip(), *rest])

    rule = "-" * (stub + sum(widths) + 2 * len(widths))
    lines = [rule, line(table.head, ""), rule]
    for panel in table.panels:
        indent = "  " * bool(panel.heading)
        lines += [_filled(panel.heading), *(line(row, indent) for row in panel.rows)]
        lines.append(_filled(panel.footing, indent, indent))
    return "\n".join(filter(None, [*lines, rule, _filled(table.note)]))


def _latex_table(label: str, table: Table) -> str:
    def across(text: str) -> str:
        return rf"\multicolumn{{{len(table.head)}}}{{p{{0.9\linewidth}}}}{{{text}}} \\"

    body = []
    for panel in table.panels:
        # The braces keep a name that starts with [ or * from joining the \\ before it.
        start = r"\raggedright\hangindent=2em" + r"\quad" * bool(panel.heading) + "{}"
        body += [across(rf"\textbf{{{as_latex(panel.heading)}}}")] * bool(panel.heading)
        body += [rf"{start}{' & '.join(map(as_latex, row))} \\" for row in panel.rows]
        body += [across(rf"\quad{{}}{as_latex(panel.footing)}")] * bool(panel.footing)
    columns = r"{p{0.25\linewidth}" + "r" * (len(table.head) - 1) + "}"
    head = [r"\toprule", " & ".join(map(as_latex, table.head)) + r" \\", r"\midrule"]
    small, note = r"\footnotesize\setlength{\tabcolsep}{3pt}", as_latex(table.note)
    caption = rf"\caption{{{as_latex(table.title)}}}\label{{{label}}}"
    if len(body) <= ROWS_ON_A_PAGE:
        lines = [r"\begin{table}[htbp]", small, caption, r"\begin{tabular}" + columns, *head]
        lines += [*body, r"\bottomrule", r"\end{tabular}", r"\par\smallskip", note, r"\end{table}"]
    else:
        lines = ["{" + small, r"\begin{longtable}" + columns, caption + r" \\", *head]
        lines += [r"\endfirsthead", *head, r"\endhead", *body, r"\bottomrule", r"\end{longtable}"]
        lines.append(note + r"\par}")
    return "\n".join(filter(None, lines))
