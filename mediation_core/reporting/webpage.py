"""A write-up in HTML: a fragment for a notebook, or a page of its own with the diagram."""

import base64
from html import escape

from mediation_core.reporting.document import ADVICE_TITLE, FIGURE_TITLE, Document, Row, Table
from mediation_core.reporting.markup import as_html, as_plain

CELL, RULE = "padding:0.2em 0.6em;text-align", "1px solid currentColor"
# On a phone each row becomes a line of labelled numbers, so that none is off the screen.
STYLE = """<style>
.mc-writeup table tr{background:none!important}
@media (max-width:600px){
.mc-writeup table,.mc-writeup tbody{display:block;width:100%}
.mc-writeup thead{position:absolute;width:1px;height:1px;overflow:hidden;clip-path:inset(50%)}
.mc-writeup tbody tr{display:flex;flex-wrap:wrap;border-top:1px solid #8884}
.mc-writeup tbody th,.mc-writeup td[colspan]{flex:100%;padding-left:0.6em!important}
.mc-writeup td[data-label]{white-space:normal!important;text-align:left!important}
.mc-writeup td[data-label]::before{content:attr(data-label) ": ";opacity:0.75}
.mc-writeup td:empty{display:none}}
@media print{.mc-writeup aside{break-before:page}}
</style>
"""


def as_page(document: Document) -> str:
    figure = (
        f'{_caption("Figure 1", FIGURE_TITLE)}<img alt="{FIGURE_TITLE}" '
        'style="max-width:100%;max-height:40em" '
        f'src="data:image/png;base64,{base64.b64encode(document.diagram.png()).decode()}">\n'
    )
    return (
        '<!doctype html>\n<html lang="en"><meta charset="utf-8"><title>Results</title>\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        '<body style="max-width:48em;margin:auto;padding:1em;line-height:1.5">\n'
        '<h1 style="font-size:1em;text-align:center">Results</h1>\n'
        f"{as_fragment(document, figure)}</body></html>\n"
    )


def as_fragment(document: Document, figure: str = "") -> str:
    parts = []
    sections = document.sections_with_figure() if figure else document.sections
    for heading, paragraphs in sections.items():  # real headings would join a notebook's contents
        parts.append(f"<p><strong>{heading}</strong></p>")
        parts += [f"<p>{as_html(paragraph)}</p>" for paragraph in paragraphs]
    parts += [_table(f"Table {i}", table) for i, table in enumerate(document.tables, start=1)]
    parts.append(figure)
    if document.advice:
        items = "".join(f"<li>{as_html(text)}</li>" for text in document.advice)
        parts.append(
            '<aside style="margin-top:2em;padding:0.5em 1em;border-left:4px solid #e69f00;'
            f'background:#e69f001f"><p><strong>{ADVICE_TITLE}</strong></p><ul>{items}</ul></aside>'
        )
    return (
        '<div class="mc-result mc-writeup tex2jax_ignore mathjax_ignore" '
        f'style="overflow-wrap:break-word">\n{STYLE}' + "\n".join(filter(None, parts)) + "</div>\n"
    )


def _caption(number: str, title: str) -> str:
    return (
        f'<p style="margin:1.5em 0 0.5em"><strong>{number}</strong><br><i>{escape(title)}</i></p>\n'
    )


def _table(number: str, table: Table) -> str:
    def line(row: Row, indent: str) -> str:
        style = f"{CELL}:left;font-weight:normal;min-width:9em{indent}"
        numbers = "".join(
            f'<td data-label="{escape(as_plain(label))}" style="{CELL}:right;white-space:nowrap">'
            f"{as_html(text)}</td>"
            for label, text in zip(table.head[1:], row[1:], strict=True)
        )
        return f'<tr><th scope="row" style="{style}">{as_html(row[0])}</th>{numbers}</tr>'

    across, lines = f'colspan="{len(table.head)}" style="{CELL}:left', []
    for panel in table.panels:
        indent = ";padding-left:1.5em" * bool(panel.heading)
        if panel.heading:
            lines.append(f'<tr><th {across}">{as_html(panel.heading)}</th></tr>')
        lines += [line(row, indent) for row in panel.rows]
        if panel.footing:
            lines.append(f'<tr><td {across}{indent}">{as_html(panel.footing)}</td></tr>')
    head = "".join(
        f'<th scope="col" style="{CELL}:{"right" if i else "left"};font-weight:normal;'
        f'border-bottom:{RULE}">{as_html(text)}</th>'
        for i, text in enumerate(table.head)
    )
    return (
        _caption(number, table.title)
        + f'<div style="overflow-x:auto" role="region" tabindex="0" aria-label="{number}">'
        f'<table style="border-collapse:collapse;table-layout:auto;margin:0;border-top:{RULE};'
        f'border-bottom:{RULE}">\n<thead><tr>{head}</tr></thead>\n<tbody>\n'
        + "\n".join(lines)
        + "\n</tbody></table></div>"
        + f'\n<p style="font-size:0.9em">{as_html(table.note)}</p>' * bool(table.note)
    )
