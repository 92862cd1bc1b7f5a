"""The library's messages name arguments. In the form they name controls instead."""

import html
import re

READING, VARIABLES = "Reading options", "Groups, binary variables and wording"
DESIGN, INTERVAL = "Model options", "Interval and seed"

# For each argument: its control's label, and the fold that holds the control.
CONTROLS = {
    "missing": ("Missing codes", READING),
    "not_missing": ("Not missing", READING),
    "sheet": ("Sheet", READING),
    "header_row": ("Row with the names", READING),
    "skip_rows": ("Rows to leave out", READING),
    "separator": ("Separator", READING),
    "decimal": ("Decimal mark", READING),
    "encoding": ("Encoding", READING),
    "categorical": ("Treat as: groups", VARIABLES),
    "numeric": ("Treat as: a quantity", VARIABLES),
    "binary": ("Treat as: binary", VARIABLES),
    "reference": ("Reference group of X", VARIABLES),
    "link": ("Binary regression", VARIABLES),
    "center": ("Mean-centre variables in products", DESIGN),
    "interaction": ("Let X and M interact", DESIGN),
    "contrast": ("Compare X", DESIGN),
    "se": ("Standard errors", DESIGN),
    "incomplete": ("Missing values", DESIGN),  # mediate's missing=
    "auxiliary": ("Auxiliary variable", DESIGN),
    "cluster": ("Cluster", DESIGN),
    "within": ("Centre within clusters", DESIGN),
    "level": ("Confidence level", INTERVAL),
    "n_resamples": ("Resamples", INTERVAL),
    "n_reps": ("Simulated studies", INTERVAL),
    "rng": ("Seed", INTERVAL),
    "model": ("Model", ""),
    "w": ("Moderator W", ""),
    "z": ("Moderator Z", ""),
    "power": ("Power wanted", ""),
    "effect": ("Effect to detect", ""),
}
LABEL = {argument: label for argument, (label, _) in CONTROLS.items()}
_VALUES = {"'fiml'": "FIML", "'drop'": "drop those cases", "'hc3'": "HC3", "'ols'": "ordinary"}
_VALUES |= {"[]": "none", "False": "off", "True": "", "'.'": "point", "','": "comma"}
_PHRASES = {
    "read_data's ": "",
    "replace it with NaN or ": "",
    "replace it with NaN, or ": "",
    "Make any code for a missing value NaN": "List any code for a missing value in “Missing codes”",
    ", a numpy Generator or None": "",
    "Each value of contrast": "Each value of “Compare X”",
    "; natural_effects has it": "; the summary tables have it",
    "Get those that you need from johnson_neyman().": "The tables have the conditional effects.",
    "Choose fewer with effect= and at=.": "They would not be legible: see the write-up's tables.",
    "m must name": "Choose",
    "binary names": "“Treat as: binary” is set for",
    "Leave se out": "Use ordinary standard errors",
    "leave reference out": "leave its reference group automatic",
    ", or read it with pandas": "",
    "p_value('joint_significance')": "the p values of its paths (joint significance)",
    "interval('product')": "“Method: distribution of the product”",
}
_QUOTED = r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_VALUE = rf"{_QUOTED}|[\[(](?:{_QUOTED}|[^\])'\"])*[\])]|True|False|-?\d+(?:[.,]\d+)*"
# The library counts the data's rows from 0. The preview and SPSS count cases from 1.
_ROWS = (
    r"\(row (?P<rows>\d+(?:, \d+)*)(?P<more> and [\d,]+ more)?, by the data's index\)"
    r"|\(index (?P<index>\d+)\)|(?:(?<=, but )|(?<=infinite value in ))row (?P<row>\d+)(?!\d| of)"
)
# Quoted text is matched first, and kept: a column may be called anything.
_PARTS = re.compile(
    rf"{_QUOTED}|{_ROWS}|(?P<phrase>{'|'.join(map(re.escape, _PHRASES))})|(?P<verb>\b[Pp]ass )?"
    rf"\b(?P<name>(?:{'|'.join(CONTROLS)})(?==)|n_resamples|n_reps|rng\b)(?:=(?P<value>{_VALUE})?)?"
)


def in_plain_words(message: str) -> str:
    folds: dict[str, None] = {}

    def reworded(found: re.Match) -> str:
        name, value = found["name"], found["value"] or ""
        if rows := found["rows"] or found["index"] or found["row"]:
            cases = [str(int(row) + 1) for row in rows.split(", ")]
            text = f"case{'s' * (len(cases) > 1)} {', '.join(cases)}{found['more'] or ''}"
            return text if found["row"] else f"({text})"
        if name is None:
            return _PHRASES.get(found["phrase"], found[0])
        label, fold = CONTROLS["incomplete" if value in ("'fiml'", "'drop'") else name]
        folds[fold] = None
        verb = {"Pass ": "Use ", "pass ": "use "}.get(found["verb"], "")
        if ":" in label:  # the message has named the column already
            return f"{verb}“{label}”"
        bare = re.sub(_QUOTED, lambda quoted: quoted[0][1:-1], re.sub(r"^[\[(]|[\])]$", "", value))
        value = _VALUES.get(value, bare)
        return f"{verb}“{label}{f': {value}' if value else ''}”"

    text = _PARTS.sub(reworded, message)
    places = " and ".join(f"“{fold}”" for fold in folds if fold)
    return f"{text} Look under {places}." if places else text


def with_plain_notes(page: str) -> str:
    """A write-up in HTML, whose only list has its notes; or a summary, whose last lines do."""

    def reworded(note: re.Match) -> str:
        return html.escape(in_plain_words(html.unescape(note[0])))

    return re.sub("(?:(?<=<li>)|(?<=<br>))[^<]+", reworded, page)
