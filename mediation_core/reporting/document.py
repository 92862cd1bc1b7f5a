"""A write-up before it has a format: its prose, tables and figure, and the advice beside it."""

import io
from collections.abc import Iterable
from dataclasses import dataclass

from mediation_core.model.system import Model
from mediation_core.reporting.markup import Span, Text, Words, joined
from mediation_core.reporting.records import Path

ADVICE_TITLE = "Notes for the analyst (not part of the results)"
FIGURE_TITLE = "Path Diagram of the Mediation Model"
DPI = 200

Row = list[str]


@dataclass(frozen=True)
class Panel:
    """Rows of a table, with a line across all its columns above them and one below."""

    heading: str
    rows: list[Row]
    footing: Words = ""


@dataclass(frozen=True)
class Table:
    title: str
    head: list[Words]
    panels: list[Panel]
    note: Words = ""

    @property
    def rows(self) -> list[Row]:
        return [row for panel in self.panels for row in panel.rows]


class Tables:
    """Numbers the tables in the order in which the prose mentions them."""

    def __init__(self) -> None:
        self.added: list[Table] = []

    def add(self, tables: Iterable[Table]) -> Text:
        start = len(self.added) + 1
        self.added += tables
        first, last = (Span(str(number), is_table=True) for number in (start, len(self.added)))
        if first == last:
            return [Span("Table "), first]
        link = "and" if len(self.added) == start + 1 else "to"
        return [Span("Tables "), first, Span(f" {link} "), last]


@dataclass(frozen=True)
class Diagram:
    """Figure 1. It is drawn only for the formats that can hold it, and only they mention it."""

    model: Model
    paths: list[Path]
    names: dict
    decimals: int
    alpha: float

    def png(self) -> bytes:
        import matplotlib.pyplot as plt

        from mediation_core.reporting import figures

        with plt.ioff():
            figure = figures.diagram(
                self.model, self.paths, None, self.names, self.decimals, self.alpha
            )
        try:
            figure.savefig(image := io.BytesIO(), format="png", dpi=DPI, facecolor="white")
        finally:
            plt.close(figure)
        return image.getvalue()


@dataclass(frozen=True)
class Document:
    sections: dict[str, list[Text]]  # the paragraphs under each heading
    tables: list[Table]  # numbered from 1
    diagram: Diagram
    advice: list[str]

    def sections_with_figure(self) -> dict[str, list[Text]]:
        heading, (opening, *rest) = next(iter(self.sections.items()))
        mention = joined([opening, "The model is shown in Figure 1."])
        return self.sections | {heading: [mention, *rest]}
