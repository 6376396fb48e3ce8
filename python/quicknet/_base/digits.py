"""Numbers for people, with the digits that their errors leave."""

import math


def with_error(value: float, error: float | None) -> str:
    """The error has one digit, or two if the first is 1 or 2. The value ends at the same place."""
    if error is None or not 0 < error < math.inf:
        return f"{value:.3g}"
    places = math.ceil(-math.log10(error / 3))
    value, error = (round(number, places) + 0.0 for number in (value, error))
    shown = max(places, 0)
    return f"{value:,.{shown}f} ± {error:,.{shown}f}"
