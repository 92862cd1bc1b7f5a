"""The write-up that a user holds."""

import os
from dataclasses import dataclass
from pathlib import Path

from mediation_core.reporting import textual, webpage
from mediation_core.reporting.document import Document


@dataclass(frozen=True, repr=False)
class Report:
    """A results section in APA style with its tables, as returned by `Mediation.report`.

    It shows itself in a notebook, and prints as plain text. Any advice to the analyst follows it,
    set apart: on a last page in Word, and as comments in LaTeX.

    Examples
    --------
    >>> import mediation_core as mc
    >>> fit = mc.mediate(mc.datasets.tal_or(), x="cond", m="pmi", y="reaction", rng=1)
    >>> "*a* = 0.48, *SE* = 0.24, *t*(121) = 2.02, *p* = .045" in fit.report().to_markdown()
    True
    """

    _document: Document

    def to_markdown(self) -> str:
        """Markdown with pipe tables, as GitHub, Jupyter, Quarto and pandoc read it."""
        return textual.markdown(self._document)

    def to_html(self) -> str:
        """A fragment of HTML with its own styling."""
        return webpage.as_fragment(self._document)

    def to_latex(self) -> str:
        """A fragment of LaTeX. It needs the booktabs package, and longtable past 30 rows."""
        return textual.latex(self._document)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the report in the format of the name's ending: .docx, .html, .md, .tex or .txt.

        The first two also have the path diagram. A Word file needs python-docx.
        """
        file = Path(path).expanduser()
        formats = {".md": textual.markdown, ".tex": textual.latex, ".html": webpage.as_page}
        formats[".txt"] = lambda document: f"{textual.plain(document)}\n"
        if (ending := file.suffix.lower()) == ".docx":
            from mediation_core.reporting import word

            file.write_bytes(word.as_docx(self._document))
        elif ending in formats:
            file.write_text(formats[ending](self._document), encoding="utf-8")
        else:
            raise ValueError(f"The name {file.name!r} must end in .docx, .html, .md, .tex or .txt.")

    def __repr__(self) -> str:
        return textual.plain(self._document)

    def _repr_html_(self) -> str:
        return self.to_html()
