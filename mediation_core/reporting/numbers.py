"""How numbers and the names of effects are written."""

import math
import re
from collections.abc import Sequence

BLANK = "—"
NOISE = 1e-12  # a number this small beside its neighbours is an exact zero, but for rounding error


def number(value: float, decimals: int = 3) -> str:
    """Rounded, but never to zero: a small value keeps two significant digits."""
    if math.isnan(value):
        return "-"
    if value == 0:
        return "0"
    if 10 ** (1 - decimals) <= abs(value) < 1e9:
        return f"{value:z.{decimals}f}"
    if 1e-6 <= abs(value) < 1e9:
        return f"{value:.{1 - math.floor(math.log10(abs(value)))}f}"
    return f"{value:.2e}"


def typeset_number(value: float, decimals: int = 3) -> str:
    """`number` with a real minus sign."""
    return number(value, decimals).replace("-", "−")


def alpha_text(alpha: float) -> str:
    """As in .10, .05 and .001."""
    return f"{alpha:.12f}".strip("0").ljust(3, "0")


def p_text(p: float, *, alpha: float = 0.05, floor: float = 0.0) -> str:
    """Three decimals, or as many more as it takes to stay on the right side of alpha."""
    if math.isnan(p):
        return "-"
    if p < min(0.001, alpha):
        return f"< {alpha_text(min(0.001, alpha))}"
    if p > 0.9995:
        return "> .999"

    def rounded(decimals: int) -> float:
        # A bound is rounded up, to remain a bound.
        return (
            math.ceil(p * 10**decimals - 1e-9) / 10**decimals if p <= floor else round(p, decimals)
        )

    side = (p < alpha, p > alpha)
    decimals = next(
        (d for d in range(3, 12) if (rounded(d) < alpha, rounded(d) > alpha) == side), 12
    )
    return ("< " if p <= floor else "") + f"{rounded(decimals):.{decimals}f}".lstrip("0")


def with_relation(p: str) -> str:
    """What follows "p" in a sentence: "= .045" or "< .001"."""
    return p if p[0] in "<>" else f"= {p}"


def typeset(text: str) -> str:
    """Text that names effects, with real arrows and minus signs outside `quoted` names."""
    signs = {" -> ": " → ", ") - (": ") − ("}
    return re.sub(r"`[^`]*`| -> |\) - \(", lambda found: signs.get(found[0], found[0]), text)


def value_text(value: float | str) -> str:
    """A value of a variable, or the name of its group."""
    return value if isinstance(value, str) else f"{value:.{4 if abs(value) < 1e4 else 10}g}"


def alike(values: Sequence[float], decimals: int, null: float = 0.0) -> list[str]:
    """An estimate, its limits and its SE, all to the same decimals.

    Those are more than `decimals` if the largest needs it for two significant digits, or if any
    would otherwise be rounded onto `null`, the value of no effect.
    """
    finite = [value for value in values if math.isfinite(value)]
    largest = max(map(abs, finite), default=0.0)
    apart = [value for value in finite if abs(value - null) > NOISE * largest]
    if largest:
        decimals = max(decimals, 1 - math.floor(math.log10(largest)))
    while any(round(value, decimals) == null for value in apart):
        decimals += 1
    style = "z.2e" if largest >= 1e12 or 0 < largest < 1e-10 else f"z,.{decimals}f"
    return [
        BLANK if math.isnan(value) else f"{value:{style}}".replace("-", "−").replace("inf", "∞")
        for value in values
    ]


def fixed(value: float, decimals: int) -> str:
    """A test statistic, or anything else whose nearness to zero decides nothing."""
    return BLANK if math.isnan(value) else f"{value:z.{decimals}f}".replace("-", "−")


def bounded(value: float, decimals: int) -> str:
    """A correlation, which cannot pass 1 and so has no leading zero."""
    return re.sub(r"^(−?)0\.", r"\1.", fixed(value, decimals))


def share(value: float, decimals: int) -> str:
    """What follows R² in a sentence: "= .25", "= .004" or "< .001"."""
    if round(value, decimals) in (0, 1):
        decimals = max(decimals, 3)
    if round(value, decimals) == 0:
        return f"< {bounded(10**-decimals, decimals)}"
    return f"= {bounded(value, decimals)}"


def percent(part: float) -> str:
    return "< 0.1%" if 0 < part < 0.0005 else f"{100 * part:.1f}%"
