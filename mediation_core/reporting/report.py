"""A write-up, and its layout in each format."""

import os
import textwrap
from dataclasses import dataclass
from pathlib import Path

from mediation_core.reporting.markup import (
    Text,
    as_html,
    as_latex,
    as_markdown,
    as_plain,
    printable,
)

Row = list[Text]  # a row of one cell is the heading of a section
ROWS_ON_A_PAGE = 30


@dataclass(frozen=True, repr=False)
class Report:
    """An APA-style paragraph and table, as returned by `Mediation.report`.

    It shows itself in a notebook, and prints as plain text.

    Examples
    --------
    >>> import mediation_core as mc
    >>> fit = mc.mediate(mc.datasets.tal_or(), x="cond", m="pmi", y="reaction", rng=1)
    >>> "*a* = 0.48, *SE* = 0.24, *t*(121) = 2.02, *p* = .045" in fit.report().to_markdown()
    True
    """

    _paragraphs: list[Text]
    _title: Text
    _head: Row
    _rows: list[Row]
    _note: Text

    def to_markdown(self) -> str:
        """Markdown with a pipe table, as GitHub, Jupyter, Quarto and pandoc read it."""

        def line(row: Row) -> str:
            cells = [as_markdown(cell) for cell in row]
            if len(row) == 1:
                cells = [f"**{cells[0]}**"] + [""] * (len(self._head) - 1)
            return f"| {' | '.join(cells)} |"

        rule = "|:--|" + "--:|" * (len(self._head) - 1)
        table = "\n".join([line(self._head), rule, *map(line, self._rows)])
        blocks = [*map(as_markdown, self._paragraphs), f"**{as_markdown(self._title)}**", table]
        return "\n\n".join([*blocks, as_markdown(self._note)]) + "\n"

    def to_html(self) -> str:
        """A fragment of HTML with its own styling; its table can be pasted into Word."""
        cell, rule = "padding:0.2em 0.6em;text-align", "1px solid currentColor"

        def line(row: Row) -> str:
            first, *rest = map(as_html, row)
            if not rest:
                return f'<tr><th colspan="{len(self._head)}" style="{cell}:left">{first}</th></tr>'
            style = f"{cell}:left;font-weight:normal;padding-left:1.5em;min-width:11em"
            numbers = (f'<td style="{cell}:right;white-space:nowrap">{text}</td>' for text in rest)
            return f'<tr><th scope="row" style="{style}">{first}</th>{"".join(numbers)}</tr>'

        head = "".join(
            f'<th scope="col" style="{cell}:{"right" if i else "left"};border-bottom:{rule}">'
            f"{as_html(text)}</th>"
            for i, text in enumerate(self._head)
        )
        return (
            '<div class="mc-result mc-report tex2jax_ignore mathjax_ignore">\n'
            + "".join(f"<p>{as_html(paragraph)}</p>\n" for paragraph in self._paragraphs)
            + '<div style="overflow-x:auto">'
            f'<table style="border-collapse:collapse;border-top:{rule};border-bottom:{rule}">\n'
            f'<caption style="caption-side:top;text-align:left"><i>{as_html(self._title)}</i>'
            f"</caption>\n<thead><tr>{head}</tr></thead>\n<tbody>\n"
            + "".join(f"{line(row)}\n" for row in self._rows)
            + "</tbody></table></div>\n"
            + f'<p style="font-size:0.9em">{as_html(self._note)}</p></div>\n'
        )

    def to_latex(self) -> str:
        """A fragment of LaTeX. It needs the booktabs package, and longtable past 30 rows."""

        def line(row: Row) -> str:
            cells = [as_latex(cell) for cell in row]
            if len(row) == 1:
                return rf"\multicolumn{{{len(self._head)}}}{{l}}{{\textbf{{{cells[0]}}}}} \\"
            # The brace keeps a name that starts with [ or * from joining the \\ before it.
            return rf"\raggedright\hangindent=2em\quad{{}}{' & '.join(cells)} \\"

        columns = r"{p{0.36\linewidth}" + "r" * (len(self._head) - 1) + "}"
        caption, note = rf"\caption{{{as_latex(self._title)}}}", as_latex(self._note)
        head = [r"\toprule", " & ".join(map(as_latex, self._head)) + r" \\", r"\midrule"]
        body = [*map(line, self._rows), r"\bottomrule"]
        if len(self._rows) <= ROWS_ON_A_PAGE:
            table = [r"\begin{table}[htbp]", caption, r"\small", r"\begin{tabular}" + columns]
            table += [*head, *body, r"\end{tabular}", r"\par\smallskip", note, r"\end{table}"]
        else:
            table = [r"{\small", r"\begin{longtable}" + columns, caption + r" \\", *head]
            table += [r"\endfirsthead", *head, r"\endhead", *body, r"\end{longtable}", note + "}"]
        return "\n\n".join([*map(as_latex, self._paragraphs), "\n".join(table)]) + "\n"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the report in UTF-8, in the format of the name's ending: .md, .tex, .html, .txt."""
        page = '<!doctype html>\n<html lang="en"><meta charset="utf-8"><title>Results</title>\n'
        formats = {".md": self.to_markdown, ".tex": self.to_latex, ".txt": lambda: f"{self}\n"}
        formats[".html"] = lambda: f"{page}{self.to_html()}</html>\n"
        file = Path(path).expanduser()
        if file.suffix.lower() not in formats:
            raise ValueError(
                f"The name {file.name!r} must end in .md, .tex, .html or .txt. Word opens .html."
            )
        file.write_text(formats[file.suffix.lower()](), encoding="utf-8")

    def __repr__(self) -> str:
        rows = [[printable(as_plain(cell)) for cell in row] for row in [self._head, *self._rows]]
        first, *rest = (
            max(map(len, column)) for column in zip(*(r for r in rows if len(r) > 1), strict=True)
        )
        lines = [
            "  ".join(["", row[0].ljust(first), *map(str.rjust, row[1:], rest)])
            if len(row) > 1
            else row[0]
            for row in rows
        ]
        *before, note = (
            textwrap.fill(printable(as_plain(text)), 88, break_on_hyphens=False)
            for text in [*self._paragraphs, self._title, self._note]
        )
        return "\n\n".join([*before, "\n".join(lines), note])

    def _repr_html_(self) -> str:
        return self.to_html()
