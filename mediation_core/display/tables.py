"""A DataFrame as a captioned table."""

import itertools
from collections.abc import Hashable, Mapping
from html import escape
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from .output import publish, require_text

DEFAULT_DIGITS = 3


def table(
    data: pd.DataFrame | pd.Series,
    *,
    caption: str,
    digits: int | Mapping[Any, int] = DEFAULT_DIGITS,
) -> None:
    """Show every row and column of a table, rounded, under a caption.

    The index is shown if it has a name or holds anything but whole numbers. Text stays text:
    neither HTML nor TeX is interpreted. A missing value is a dash; True and False are yes and no.

    Parameters
    ----------
    data : DataFrame or Series
        The table.
    caption : str
        What the table holds.
    digits : int or dict, default 3
        Decimal places, for all columns or by column. Integers are shown whole.

    Examples
    --------
    >>> table(pd.DataFrame({"path": ["a", "b"], "slope": [0.47653, 0.50645]}), caption="Paths")
    Paths
    path slope
       a 0.477
       b 0.506
    """
    require_text(caption, "caption", "what the table holds")
    frame = data.to_frame(data.name or "") if isinstance(data, pd.Series) else data
    places: Mapping[Any, int] = (
        digits if isinstance(digits, Mapping) else dict.fromkeys(frame.columns, digits)
    )
    if unknown := [name for name in places if name not in list(frame.columns)]:
        raise ValueError(f"digits names {unknown}, but the columns are {list(frame.columns)}.")
    cells = pd.DataFrame(
        {
            i: [_cell(value, places.get(name, DEFAULT_DIGITS)) for value in column]
            for i, (name, column) in enumerate(frame.items())
        },
        index=frame.index,
    ).set_axis(frame.columns, axis="columns")
    with_index = frame.index.name is not None or not pd.api.types.is_integer_dtype(frame.index)
    aligns = ["right" if _holds_numbers(column) else "left" for _, column in frame.items()]
    publish(
        '<div class="mc-table tex2jax_ignore mathjax_ignore" style="overflow-x:auto" '
        f'role="region" tabindex="0" aria-label="{escape(caption)}"><table>'
        f'<caption style="caption-side:top;text-align:left">{escape(caption)}</caption>'
        f"<thead>{_head(cells, aligns, with_index)}</thead>"
        f"<tbody>{_body(cells, aligns, with_index)}</tbody></table></div>",
        f"{caption}\n{cells.to_string(index=with_index)}",
    )


def _holds_numbers(column: pd.Series) -> bool:
    return any(isinstance(v, Real) and not isinstance(v, bool) for v in column.dropna())


def _cell(value: Any, places: int) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return "–"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Real):
        text = str(value) if isinstance(value, Integral) else f"{float(value):z.{places}f}"
        return text.replace("-", "−").replace("inf", "∞")
    return str(value)


def _label(value: Hashable) -> str:
    if isinstance(value, float):
        return f"{value:g}".replace("-", "−")
    # A browser would break a line inside the arrow of an effect's name.
    text = "" if value is None else escape(str(value))
    return text.replace("-&gt;", '<span style="white-space:nowrap">-&gt;</span>')


def _levels(index: pd.Index) -> list[tuple[Any, ...]]:
    return list(index) if index.nlevels > 1 else [(label,) for label in index]


def _head(cells: pd.DataFrame, aligns: list[str], with_index: bool) -> str:
    columns = _levels(cells.columns)
    index_names = list(cells.index.names) if with_index else []
    rows = []
    for depth in range(1, cells.columns.nlevels):
        row = "<td></td>" * len(index_names)
        for key, group in itertools.groupby(column[:depth] for column in columns):
            span = f'scope="colgroup" colspan="{len(list(group))}"'
            row += f'<th {span} style="text-align:center">{_label(key[-1])}</th>'
        rows.append(row)
    headings = [(name, "left") for name in index_names]
    headings += [(column[-1], align) for column, align in zip(columns, aligns, strict=True)]
    rows.append(
        "".join(
            f'<th scope="col" style="text-align:{align}">{_label(name)}</th>'
            for name, align in headings
        )
    )
    return "".join(f"<tr>{row}</tr>" for row in rows)


def _body(cells: pd.DataFrame, aligns: list[str], with_index: bool) -> str:
    rows = []
    for labels, values in zip(_levels(cells.index), cells.to_numpy(), strict=True):
        row = [
            f'<th scope="row" style="text-align:left">{_label(label)}</th>'
            for label in (labels if with_index else ())
        ]
        for text, align in zip(values, aligns, strict=True):
            # A sentence needs room, or a narrow screen sets it one word to a line.
            room = "min-width:16em" if len(text) > 28 else "white-space:nowrap"
            row.append(f'<td style="text-align:{align};{room}">{escape(text)}</td>')
        rows.append(f"<tr>{''.join(row)}</tr>")
    return "".join(rows)
