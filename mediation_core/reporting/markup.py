"""Text with italics, and its spelling in Markdown, HTML and LaTeX.

Markup is read from templates only. What is filled into them, such as a column name, is always
plain text, and each format escapes it in its own way.
"""

import html
import re
import sys
import unicodedata
from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple


class Span(NamedTuple):
    text: str
    italic: bool = False
    is_table: bool = False  # the number of one, which LaTeX works out for itself


Text = list[Span]
Words = Text | str  # a string is plain text, whatever signs it has

_TYPED = str.maketrans({"→": "->", "−": "-", "′": "'", "∞": "inf", "≥": ">=", "≤": "<="})
_SPELT = {"β": "beta", "χ": "chi", "Δ": "delta ", "α": "alpha"}
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
_MATH = {"→": r"\rightarrow", "−": "-", "′": "'", "<": "<", ">": ">", "|": "|"}
_MATH |= {"≤": r"\leq", "≥": r"\geq", "≠": r"\neq", "≈": r"\approx", "∞": r"\infty"}
_MATH |= {"×": r"\times", "²": "^2"}
for _letter in _GREEK:
    _name = unicodedata.name(_letter).split()[-1].replace("LAMDA", "LAMBDA")
    _MATH[_letter] = "\\" + (_name.lower() if _letter.islower() else _name.title())
_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {character: f"${command}$" for character, command in _MATH.items()}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"`": r"\textasciigrave{}", '"': "''"}
)


def rich(template: str, **values: object) -> Text:
    """Fill in a template in which *stars* mark italics; a value may itself be Text."""
    spans: Text = []
    for i, part in enumerate(re.split(r"(\*[^*]+\*|\{\w+\})", template)):
        if i % 2 == 0:
            spans.append(Span(part))
        elif part.startswith("*"):
            spans.append(Span(part[1:-1], italic=True))
        else:
            spans += verbatim(values[part[1:-1]])
    return spans


def verbatim(text: object) -> Text:
    return text if isinstance(text, list) else [Span(str(text))]


def joined(parts: Iterable[Words], separator: str = " ") -> Text:
    return [span for part in parts for span in [Span(separator), *verbatim(part)]][1:]


def printable(text: str) -> str:
    """Text that `print` can write, also where output is redirected on Windows (cp1252)."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    for symbol, spelt in _SPELT.items():
        if not symbol.encode(encoding, "ignore"):
            text = text.replace(symbol, spelt)
    return text.translate(_TYPED).encode(encoding, "backslashreplace").decode(encoding)


def as_plain(text: Words) -> str:
    return "".join(span.text for span in runs(text))


def as_html(text: Words) -> str:
    spans = ((html.escape(run.text), run.italic) for run in runs(text))
    return "".join(f"<i>{words}</i>" if italic else words for words, italic in spans)


def as_markdown(text: Words) -> str:
    def escape(run: str) -> str:
        run = re.sub(r"&(?=[\w#])", "&amp;", run)
        run = re.sub(r"<(?! )", "&lt;", run)
        # A bracket makes a link only before another bracket, so intervals keep theirs bare.
        return re.sub(r"[\\`*_|$~^@]|\](?=[(\[{])", r"\\\g<0>", run)

    return "".join(f"*{escape(r.text)}*" if r.italic else escape(r.text) for r in runs(text))


def as_latex(text: Words, label: str = "") -> str:
    """The label of each table is `label` and then its number."""

    def spelt(run: Span) -> str:
        words = re.sub("-(?=-)", "-{}", unicodedata.normalize("NFC", run.text).translate(_LATEX))
        if run.is_table:
            return rf"\ref{{{label}{words}}}"
        return rf"\textit{{{words}}}" if run.italic else words

    return "".join(map(spelt, runs(text)))


def legible(text: str) -> str:
    """Line breaks and control characters as spaces, and nothing that XML or UTF-8 forbids."""
    spaced = re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", text)
    return re.sub(r"[\ud800-\udfff\ufffe\uffff]", "?", spaced)


def runs(text: Words) -> Text:
    """Neighbours in one style merged, and made legible."""
    filled = (span for span in verbatim(text) if span.text)
    return [
        Span(legible("".join(span.text for span in spans)), *style)
        for style, spans in groupby(filled, lambda span: span[1:])
    ]
