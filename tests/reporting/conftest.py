import itertools

import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def data():
    rng, n = np.random.default_rng(0), 240
    d = pd.DataFrame(rng.normal(size=(n, 4)) * [2, 1, 1, 9] + [5, 3, 0, 40])
    d.columns = ["v_x", "v_w", "v_z", "v_age"]
    d["v_arm"] = rng.choice(["cbt", "drug", "wait"], n)
    d["v_treated"], d["v_school"] = rng.integers(0, 2, n), np.arange(n) // 5
    pushed = 0.4 * d.v_x + 1.5 * d.v_treated + d.v_arm.map({"cbt": 0, "drug": 2, "wait": -2})
    d["v_m"] = pushed + 0.4 * (d.v_x - 5) * (d.v_w - 3) + rng.normal(size=n)
    d["v_m2"] = 0.5 * d.v_m - 0.4 * d.v_x + rng.normal(size=n)
    d["v_y"] = 0.7 * d.v_m + 0.3 * d.v_x + 0.02 * d.v_age + rng.normal(size=n)
    d["v_well"] = np.where(d.v_y - d.v_y.mean() + 2 * rng.logistic(size=n) > 0, "well", "ill")
    d["v_gappy"] = d.v_m.mask(rng.random(n) < 0.25)
    return d


@pytest.fixture(scope="session")
def tables():
    """Reads a report's tables from its Markdown: by title, then by (heading, row), then column."""

    def read(report):
        found, blocks = {}, report.to_markdown().replace("\\", "").split("\n\n")
        for title, block in itertools.pairwise(blocks):
            if block.startswith("|"):
                head, _, *rows = (
                    [c.strip() for c in i[1:-1].split("|")] for i in block.split("\n")
                )
                table, heading = found.setdefault(title.strip("*"), {}), ""
                for label, *cells in rows:
                    if label.startswith("**"):
                        heading = label.strip("*")
                    elif any(cells):
                        names = (name.replace("*", "") for name in head[1:])
                        table[heading, label] = dict(zip(names, cells, strict=True))
                    else:
                        table[heading, "fit"] = label.replace("*", "")
        return found

    return read
