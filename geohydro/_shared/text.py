"""Numbers as people read them."""

import math


def figure(value: float | None, digits: int = 3) -> str:
    """A number to about `digits` significant figures, without exponent; a dash if undefined."""
    if value is None or not math.isfinite(value):
        return "–"
    if value == 0:
        return "0"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    return f"{value:,.{min(decimals, 9)}f}"


def area_text(area_m2: float) -> str:
    """An area for a message: hectares below a tenth of a square kilometre."""
    return f"{figure(area_m2 / 1e4, 2)} ha" if area_m2 < 1e5 else f"{figure(area_m2 / 1e6)} km²"
