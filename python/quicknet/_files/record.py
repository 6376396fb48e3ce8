"""What the lossless formats keep beside the edges: a JSON description and per-node arrays."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import checks as check
from .._base.times import as_times
from .._base.types import Floats
from .._core import VERSION
from .._models.from_data import from_dict
from .._models.to_data import to_record
from .._models.twin import Twin
from .._network.network import PER_NODE, Network
from .._network.row_order import traits
from .._parts.groups import as_members

FORMAT_VERSION = 1
TIMES = ("node_times", "initial_times", "initial_node_times")

_COLLECTIONS: dict[str, type] = {"tuple": tuple, "list": list, "frozenset": frozenset}


def describe(net: Network) -> dict[str, Any]:
    try:
        # A twin's tables tell more of its data than the network does, so they stay behind.
        is_withheld = net.model is None or isinstance(net.model, Twin)
        model = None if is_withheld else to_record(net.model, net._formulas)
    except ValueError:
        model = None
    return {
        "format_version": FORMAT_VERSION,
        "quicknet_version": VERSION,
        "n_nodes": net.n_nodes,
        "directed": net.directed,
        "model": model,
        "model_name": net.model_name,
        "seed": net.seed,
        "method": net.method,
        **({"initial_edges": net._initial_edges} if net._initial_edges else {}),
        **({"initial_stages": list(map(list, net._stages))} if net._stages else {}),
        **(
            {"group_labels": list(map(_encode_label, names))} if (names := net.group_labels) else {}
        ),
        **({"direction_assumed": True} if net._is_direction_assumed and net.directed else {}),
        **({"labels_go_on": True} if _labels_go_on(net) else {}),
        **({"used_entries": net._used_entries} if net._used_entries else {}),
        **({"steps": steps._asdict()} if (steps := traits(net)) else {}),
    }


def _labels_go_on(net: Network) -> bool:
    """Whether only those of its initial network need be stored."""
    return "labels" not in vars(net) and net._initial_labels is not None


def node_arrays(net: Network) -> dict[str, NDArray[Any]]:
    arrays: dict[str, NDArray[Any]] = dict(net._values)
    if net.groups is not None:
        arrays["groups"] = as_members("groups", net.groups)
    dated = zip(TIMES, (net.node_times, *(net._opening_times or ())), strict=False)
    arrays |= {name: np.asarray(it) for name, it in dated if it is not None}
    labels = net._given_labels
    if labels is not None and labels.dtype == object:
        arrays["labels_json"] = json_array([_encode_label(label) for label in labels])
    elif labels is not None:
        arrays["labels"] = labels
    return arrays


def json_array(data: object) -> NDArray[np.uint8]:
    return np.frombuffer(json.dumps(data).encode(), np.uint8)


def parse(text: bytes) -> dict[str, Any]:
    description = json.loads(text)
    version = description.get("format_version") if isinstance(description, dict) else None
    if version != FORMAT_VERSION:
        raise ValueError(
            f"this quicknet reads format version {FORMAT_VERSION}, got {check.show(version)}: "
            "a newer file needs a newer quicknet"
        )
    return dict(description)


def restore(
    description: Mapping[str, Any],
    edges: NDArray[Any],
    weights: Floats | None,
    times: NDArray[Any] | None,
    arrays: Mapping[str, NDArray[Any]],
) -> Network:
    labels: Any = arrays.get("labels")
    if "labels_json" in arrays:
        labels = map(_decode_label, json.loads(arrays["labels_json"].tobytes()))
    nodes, directed = description["n_nodes"], description["directed"]
    net = Network(
        edges,
        nodes,
        directed=directed,
        weights=weights,
        times=times,
        node_times=None if times is None else arrays.get("node_times"),
        labels=labels,
        groups=arrays.get("groups"),
    )
    if description.get("labels_go_on"):
        net._initial_labels = vars(net).pop("labels", None)
    if description.get("direction_assumed"):
        net._direction_known = False
        net._is_direction_assumed = True
    net.seed, net.method = description["seed"], description["method"]
    if net.groups is not None:
        net.group_labels = group_labels(description)
    net._initial_edges = check.whole("initial_edges", description.get("initial_edges", 0))
    net._used_entries = check.whole("used_entries", description.get("used_entries", 0)) or None
    _restore_stages(net, description.get("initial_stages", ()), arrays)
    net._model_name, net._traits = description["model_name"], _steps(description.get("steps"))
    net._values = {name: check.reals(name, arrays[name]) for name in PER_NODE if name in arrays}
    for name, values in net._values.items():
        if len(values) != nodes:
            raise ValueError(f"it has {nodes} nodes but {len(values)} values of {name}")
    if description["model"] is not None:
        try:
            net.model = from_dict(description["model"], with_scipy=True)
        except ImportError:
            # The edges must open without scipy. The model's name still does.
            net.model = None
    return net


def group_labels(description: Mapping[str, Any]) -> list[Any] | None:
    return list(map(_decode_label, description.get("group_labels", ()))) or None


def _restore_stages(net: Network, stages: Any, arrays: Mapping[str, NDArray[Any]]) -> None:
    """Rows that another program has dropped take the stages with them."""
    own = [
        (check.whole("rows", a), check.whole("nodes", b), int(c), bool(d)) for a, b, c, d in stages
    ]
    if own and all(it[0] <= net.n_edges and it[1] <= net.n_nodes for it in own):
        net._stages, (rows, nodes, *_) = tuple(own), own[0]
        if (times := arrays.get("initial_times")) is not None:
            dated = arrays.get("initial_node_times")
            dated = None if dated is None else as_times(dated, nodes, "node_times")
            net._opening_times = as_times(times, rows), dated


def _steps(given: Any) -> dict[str, Any] | None:
    if given is None:
        return None
    return {
        "is_two_sided": check.flag("is_two_sided", given["is_two_sided"]),
        "m": None if given["m"] is None else check.whole("m", given["m"]),
        "edge_steps": check.probability("edge_steps", given["edge_steps"]),
        "multi_edges": check.flag("multi_edges", given["multi_edges"]),
        "options": list(given["options"]),
    }


def _encode_label(label: Any) -> Any:
    if isinstance(label, np.generic):
        label = label.item()
    if label is None or isinstance(label, str | int | float):
        return label
    if isinstance(label, bytes):
        return {"bytes": label.hex()}
    if isinstance(label, dict):
        return {"dict": [_encode_label(item) for item in label.items()]}
    for name, kind in _COLLECTIONS.items():
        if isinstance(label, kind):
            return {name: [_encode_label(item) for item in label]}  # type: ignore[attr-defined]
    raise TypeError(
        "a saved label must be text, a number, bytes, None or a collection of those, "
        f"got {check.show(label)}: replace net.labels first"
    )


def _decode_label(data: Any) -> Any:
    if not isinstance(data, dict):
        return data
    ((name, content),) = data.items()
    if name == "bytes":
        return bytes.fromhex(content)
    return (dict if name == "dict" else _COLLECTIONS[name])(map(_decode_label, content))
