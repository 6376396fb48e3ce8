"""What each format can hold, and the one warning that names what a file has lost."""

from enum import Flag, auto
from typing import TYPE_CHECKING

from .._base.warn import warn

if TYPE_CHECKING:
    from .network import Network


class Part(Flag):
    """What a network may have beside its edges."""

    WEIGHTS = auto()
    TIMES = auto()
    #: A format that does not record a direction still implies one of the two.
    DIRECTED = auto()
    UNDIRECTED = auto()
    LABELS = auto()
    GROUPS = auto()
    GROUP_NAMES = auto()
    NODE_TIMES = auto()
    NODE_VALUES = auto()
    ISOLATED_NODES = auto()


NOTHING = Part(0)
_ALL = ~NOTHING
_DIRECTION = Part.DIRECTED | Part.UNDIRECTED
_EDGE_LIST = Part.WEIGHTS | Part.TIMES | _DIRECTION | Part.LABELS

#: By the extension of a file or the format of an export: the most that it holds. A writer may find
#: that some values do not fit, such as fractions where weights are whole.
HOLDS = {
    **dict.fromkeys((".npz", ".parquet", ".graphml", ".gexf", "parquet", "csv"), _ALL),
    **dict.fromkeys((".csv", ".tsv", ".txt", ".csv.gz", ".tsv.gz", ".txt.gz"), _EDGE_LIST),
    ".mtx": Part.WEIGHTS | _DIRECTION | Part.ISOLATED_NODES,
    ".npy": Part.DIRECTED,
    "graphalytics": Part.WEIGHTS | _DIRECTION | Part.ISOLATED_NODES,
    "gap": Part.WEIGHTS | _DIRECTION | Part.ISOLATED_NODES,
    "metis": Part.WEIGHTS | Part.UNDIRECTED | Part.ISOLATED_NODES,
    "graph500": Part.WEIGHTS | Part.UNDIRECTED | Part.ISOLATED_NODES,
    # The model and the seed in each part give the nodes' times again.
    "dask": Part.WEIGHTS | Part.TIMES | _DIRECTION | Part.NODE_TIMES | Part.ISOLATED_NODES,
}
_NAMES = {
    Part.WEIGHTS: "weights",
    Part.TIMES: "times",
    Part.DIRECTED: "directions",
    Part.UNDIRECTED: "direction",
    Part.LABELS: "labels",
    Part.GROUPS: "groups",
    Part.GROUP_NAMES: "groups' names",
    Part.NODE_TIMES: "nodes' times",
    Part.NODE_VALUES: "fitness or scale",
    Part.ISOLATED_NODES: "isolated nodes",
}


class Losses:
    """Those of one network in one format. Isolated nodes show only once all edges are seen."""

    def __init__(self, net: "Network", format: str) -> None:
        self._format = format
        self._parts = _parts_of(net)
        #: Each with any words that say when the format holds it, or why not.
        self._lost = dict.fromkeys(self._parts & ~HOLDS[format], "")

    def add(self, part: Part, remark: str = "") -> None:
        if part in self._parts | Part.ISOLATED_NODES:
            self._lost[part] = remark

    def warn(self) -> None:
        lost = [
            f"no {_NAMES[part]} {self._lost[part]}".strip() for part in Part if part in self._lost
        ]
        if not lost:
            return
        listed = " and ".join([", ".join(lost[:-1]), lost[-1]] if lost[1:] else lost)
        if self._format.startswith("."):
            warn(f"{self._format} holds {listed}; .npz and .parquet hold everything")
        else:
            warn(f"the format {self._format!r} holds {listed}; save() to .npz keeps everything")


def _parts_of(net: "Network") -> Part:
    has = {
        Part.WEIGHTS: net.weights is not None,
        Part.TIMES: net.times is not None,
        Part.DIRECTED: net.directed,
        Part.UNDIRECTED: not net.directed,
        Part.LABELS: net._naming is not None,
        Part.GROUPS: net._has_groups,
        Part.GROUP_NAMES: net.group_labels is not None,
        Part.NODE_TIMES: net._has_node_times,
        Part.NODE_VALUES: bool(net._values),
    }
    return Part(sum(part.value for part, is_there in has.items() if is_there))
