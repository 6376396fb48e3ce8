"""Whether a file's rows are still those that its description speaks of.

Tools that sort or filter a file keep its description. A fit would then read the rows as steps.
"""

from collections.abc import Mapping
from typing import Any

from .._base.warn import warn
from .network import Network
from .row_order import traits, unexplained_rows
from .source import Seal


def verify(net: Network, description: Mapping[str, Any], is_rewritten: bool) -> None:
    """Warns, and forgets what grew the network, if its rows have changed.

    `is_rewritten` is true if the file shows that another program wrote it.
    """
    if net.model_name is None:
        return
    if (stored := description.get("rows_crc32")) is not None:
        (seal := Seal(stored["id_bytes"])).add(net.edges, net.weights)
        has_changed = vars(seal) != stored
    else:
        has_changed = _old_rows_have_changed(net, description, is_rewritten)
    if has_changed:
        net.model = net._model_name = net.seed = net.method = None
        net._initial_edges, net._stages, net._opening_times = 0, (), None
        net._used_entries = None
        _warn(
            "its rows have changed since, so its model and seed are dropped; a fit then needs "
            "times, or ordered=True if the rows are in order of creation"
        )


def _old_rows_have_changed(
    net: Network, description: Mapping[str, Any], is_rewritten: bool
) -> bool:
    """Files before version 0.3 have no checksum of their rows."""
    if net.weights is None and (model := traits(net)) and "weights" in model.options:
        return True
    odd = unexplained_rows(net)
    is_0_1, are_most = description.get("quicknet_version") == "0.1.0", 2 * odd > net.n_edges
    if odd > net._initial_edges:
        # Version 0.1 did not count the rows of an initial network, nor did 0.2 on saving its files.
        if "initial_edges" in description or (are_most and (is_rewritten or not is_0_1)):
            return True
        net._initial_edges = odd
        if are_most or not is_0_1:
            _warn(
                f"its first {odd:,} rows are not as its model makes them: they have changed "
                "since it was grown, or are those of an initial network"
            )
            return False
    if is_rewritten:
        _warn(
            "another program has rewritten it, and it is too old to have a checksum: its model "
            "and seed hold only if that program kept all rows in their order"
        )
    return False


def _warn(text: str) -> None:
    warn(f"the file describes a grown network, but {text}")
