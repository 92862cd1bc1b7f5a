"""The single-mediator model fitted in one or two passes, for searches that need many samples.

A fit is a column of `out`: the slopes a, b and c, their ordinary standard errors, their HC3
errors, and the jackknife's z and skewness of ab. The last five are 0 without the second pass.
"""

import numpy as np

from mediation_core.estimation.compiler import kernel

NUMBERS = 11


def parts(fits: np.ndarray) -> list[np.ndarray]:
    """The slopes, their ordinary errors, their HC3 errors, and the jackknife's two numbers."""
    return np.split(fits, [3, 6, 9])


@kernel(reorder_sums=True)
def fit(rows: np.ndarray, second_pass: bool, out: np.ndarray, sample: int) -> None:
    n, x0, m0, y0 = rows.shape[1], rows[0, 0], rows[1, 0], rows[2, 0]
    sx = sm = sy = xx = xm = mm = xy = my = yy = 0.0
    for i in range(n):  # measured from the first row, so that a large mean does no harm
        x, m, y = rows[0, i] - x0, rows[1, i] - m0, rows[2, i] - y0
        sx, sm, sy = sx + x, sm + m, sy + y
        xx, xm, xy, mm, my, yy = (
            xx + x * x,
            xm + x * m,
            xy + x * y,
            mm + m * m,
            my + m * y,
            yy + y * y,
        )
    xx, xm, xy = xx - sx * sx / n, xm - sx * sm / n, xy - sx * sy / n
    a, c = xm / xx, xy / xx
    mm, my, yy = mm - sm * sm / n - a * xm, my - sm * sy / n - a * xy, yy - sy * sy / n - c * xy
    b = my / mm  # these three sums now have X partialled out
    out[0, sample], out[3, sample] = a, np.sqrt(mm / (n - 2) / xx)
    out[1, sample], out[4, sample] = b, np.sqrt((yy - b * my) / (n - 3) / mm)
    out[2, sample], out[5, sample] = c, np.sqrt(yy / (n - 2) / xx)
    if not second_pass:
        return
    x0, m0, y0, per_xx, per_mm = x0 + sx / n, m0 + sm / n, y0 + sy / n, 1 / xx, 1 / mm
    aa = bb = cc = total = squares = cubes = 0.0
    for i in range(n):  # how far each slope, and ab, moves when the row is left out
        x = rows[0, i] - x0
        m, y = rows[1, i] - m0 - a * x, rows[2, i] - y0 - c * x
        remainder = 1 - 1 / n - x * x * per_xx
        pull = x * per_xx / remainder
        in_a, in_b = pull * m, m * per_mm * (y - b * m) / (remainder - m * m * per_mm)
        in_ab = (a - in_a) * (b - in_b) - a * b
        aa, bb, cc = aa + in_a**2, bb + in_b**2, cc + (pull * y) ** 2
        total, squares, cubes = total + in_ab, squares + in_ab**2, cubes + in_ab**3
    out[6, sample], out[7, sample], out[8, sample] = np.sqrt(aa), np.sqrt(bb), np.sqrt(cc)
    out[9, sample] = (a * b + total / n) / np.sqrt((squares - total**2 / n) * (n - 1) / n)
    out[10, sample] = cubes / (squares * np.sqrt(squares))


@kernel()
def fit_each(data: np.ndarray, second_pass: bool, out: np.ndarray) -> None:
    for sample in range(len(data)):
        fit(data[sample], second_pass, out, sample)


@kernel()
def draw_and_fit(
    tables: np.ndarray, starts: np.ndarray, paths: tuple, second_pass: bool, out: np.ndarray
) -> None:
    """`tables` holds values of X, the errors' spread at each, and errors, in a random order.

    Each row has three random `starts` in them, and each sample reads one place further on. So a
    sample's rows are independent, and no random number is needed for the next sample's.
    """
    (a, b, c_prime, sd_x, sd_m, sd_y), rows = paths, np.empty((3, len(starts)))
    for sample in range(out.shape[1]):
        for i in range(len(starts)):
            place = np.uint16(starts[i, 0] + sample)
            x, spread = sd_x * tables[0, place], tables[1, place]
            m = a * x + sd_m * spread * tables[2, np.uint16(starts[i, 1] + sample)]
            y = c_prime * x + b * m + sd_y * spread * tables[2, np.uint16(starts[i, 2] + sample)]
            rows[0, i], rows[1, i], rows[2, i] = x, m, y
        fit(rows, second_pass, out, sample)
