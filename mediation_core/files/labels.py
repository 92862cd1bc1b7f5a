"""What an SPSS or Stata file said about a column, for as long as it still holds."""

from collections.abc import Hashable
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Labelled:
    labels: dict[float, str]  # by code; empty once the column has been recoded
    measure: str | None  # "nominal", "ordinal", "scale" or "unknown"; None once groups= settled it


def labels_of(data: pd.DataFrame, name: Hashable) -> Labelled | None:
    labels = data.attrs.get("value_labels", {}).get(name)
    return Labelled(labels, data.attrs.get("measures", {}).get(name)) if labels else None
