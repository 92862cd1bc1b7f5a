"""How numbers and the names of effects are written."""

import math
import re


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


def p_text(p: float, *, alpha: float = 0.05, floor: float = 0.0) -> str:
    """Three decimals, or as many more as it takes to stay on the right side of alpha."""
    if math.isnan(p):
        return "-"
    if p < min(0.001, alpha):
        return "< " + f"{min(0.001, alpha):.12f}".strip("0")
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
