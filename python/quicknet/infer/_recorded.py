"""What a grown network records of its model, which a fit must not leave out."""

import numpy as np

from .._base.types import Direction
from .._network.network import Network
from .._network.row_order import traits
from .._parts.aging import ExponentialAging, PowerAging
from .._parts.preferences import Preference

_ANYWAY = "To fit its bare edges, pass Network(net.edges, directed=net.directed) and ordered=True"
_SEEN = {"weights": ("weights", "strengths"), "window": ("a window", "only the recent edges")}


def has_option(net: Network, name: str) -> bool:
    model = traits(net)
    return model is not None and name in model.options


def refuse_other_degrees(net: Network) -> None:
    for option, (name, seen) in _SEEN.items():
        if has_option(net, option):
            raise ValueError(
                f"this network was grown with {name}, so its "
                f"preference saw {seen}, and a fit sees degrees. {_ANYWAY}"
            )


def _preference(net: Network, direction: Direction) -> Preference | None:
    """That which drew these ends."""
    names = ["out_preference"] if direction == "out" else ["preference", "in_preference"]
    return next((getattr(net.model, name) for name in names if hasattr(net.model, name)), None)


def refuse_lacking_fitness(net: Network, direction: Direction) -> None:
    """For a fit without a fitness per node."""
    preference = _preference(net, direction)
    for name in ("fitness", "scale"):
        if not isinstance(getattr(preference, name, None), float | int | np.number | None):
            raise ValueError(
                f"this network was grown with a {name} per node, without which a fit is wrong: "
                f"pass scale=True. {_ANYWAY}"
            )


def recorded_aging(net: Network, direction: Direction) -> str | None:
    """As a formula. It has an unknown where the aging has a parameter."""
    aging = getattr(_preference(net, direction), "aging", None)
    if isinstance(aging, PowerAging):
        return "age**-beta"
    if isinstance(aging, ExponentialAging):
        return "exp(-age / tau)"
    if callable(aging):
        raise ValueError(
            "this network was grown with an aging that is a function, without which a fit is "
            f"wrong: give aging= a formula for it. {_ANYWAY}"
        )
    return aging
