"""A network as an array of edges."""

import copy
from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any, BinaryIO, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from .._base import checks as check
from .._base import memory
from .._base.lazy import lazy
from .._base.times import as_times, have_nanoseconds, may_lack_digits, refuse_mixed
from .._base.types import (
    Count,
    Direction,
    ExportFormat,
    Floats,
    Ints,
    Members,
    PathLike,
    Progress,
    Seed,
    StorageOptions,
)
from .._core import edge_index
from .._parts.groups import as_members
from . import frame, to_arrow, to_graph, to_networkx
from .degrees import DegreeCounts, add_degrees, check_direction, check_group
from .export import PART_SIZE, Export
from .labels import Labels
from .pairs import pairs_of
from .saving import writer_for
from .source import Source
from .until import until

PER_NODE = ("fitness", "scale", "in_fitness", "in_scale", "out_fitness", "out_scale")


class Stage(NamedTuple):
    """A part of a network's growth that has one kind of step. It ends with so many rows and
    nodes."""

    rows: int
    nodes: int
    #: Of a step that adds a node.
    most_rows: int
    has_answers: bool


class _PerNode:
    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, net: "Network | None", owner: type) -> Floats | None:
        return None if net is None else net._values.get(self._name)


class Network:
    """Nodes 0 to ``n_nodes - 1`` and the edges between them.

    Models and `load` make networks. Making one by hand gives an initial network isolated nodes,
    weights, times, labels or groups. A frame of two columns of ids counts as an array, by the names
    of its columns and by the ``attrs`` of `to_pandas`. Any other frame is for `load`.

    Attributes
    ----------
    edges : (E, 2) ndarray
        Rows of source and target in order of creation. A grown undirected edge is (newer, older).
    n_nodes : int
        By default one more than the largest id.
    directed : bool
        True by default.
    weights : ndarray or None
        One per edge.
    times : ndarray or None
        One number or ``datetime64`` per edge.
    node_times : ndarray or None
        Likewise one per node: when it came.
    labels : ndarray or None
        What the first ``len(labels)`` nodes were called in the graph or file that they came from.
        A node that has grown onto such a network has a label that no other has.
    groups : ndarray or None
        The group of each node, from 0 to 255.
    group_labels : list or None
        What each group was called in `load`'s `node_groups`.
    fitness, scale, in_fitness, in_scale, out_fitness, out_scale : ndarray or None
        One value per node, for each parameter that was an array or a distribution.
    model, seed, method
        What grew the network, or None. `model` is also None if a file could record only its name.
    """

    model: Any = None
    seed: int | None = None
    method: str | None = None
    times: NDArray[Any] | None = None
    node_times: NDArray[Any] | None = None
    groups: Members | None = None
    group_labels: list[Any] | None = None
    fitness, scale = _PerNode(), _PerNode()
    in_fitness, in_scale = _PerNode(), _PerNode()
    out_fitness, out_scale = _PerNode(), _PerNode()
    #: What a file has recorded of the model, even if it could not hold that.
    _model_name: str | None = None
    _traits: Mapping[str, Any] | None = None
    #: What the model's Python functions amounted to in the run, by names such as "in_aging".
    _formulas: Mapping[str, str] = MappingProxyType({})
    #: In a grown network, the first rows, which are those of its initial network.
    _initial_edges = 0
    #: How those grew, as plain tuples. If the first stage had times and the whole has none, they
    #: are kept, for its rows and perhaps its nodes.
    _stages: tuple[tuple[int, int, int, bool], ...] = ()
    _opening_times: tuple[NDArray[Any], NDArray[Any] | None] | None = None
    #: If it grew with edge steps under an array of times: the entries that it has used.
    _used_entries: int | None = None
    #: False if the network comes from a file that does not say.
    _direction_known = True
    #: Whether nothing at all has spoken for its direction: no option, no header and no comment.
    _is_direction_assumed = False
    #: In a grown network, those of its initial one. `labels` goes on from them once it is read.
    _initial_labels: NDArray[Any] | None = None

    def __init__(
        self,
        edges: ArrayLike,
        n_nodes: Count | None = None,
        *,
        directed: bool | None = None,
        weights: ArrayLike | None = None,
        times: ArrayLike | None = None,
        node_times: ArrayLike | None = None,
        labels: Iterable[Any] | None = None,
        groups: ArrayLike | None = None,
    ) -> None:
        pairs, attrs = pairs_of(edges)
        if pairs.shape == (0,):
            pairs = np.empty((0, 2), np.int32)
        if pairs.ndim != 2 or pairs.shape[1] != 2:
            raise ValueError(f"edges must have shape (E, 2), got {pairs.shape}")
        if may_lack_digits(pairs) and np.isfinite(pairs).all():
            raise ValueError(
                f"node ids as large as {abs(pairs).max():.3g} lose digits as floats, which numpy "
                "also makes of uint64 beside int64: pass them in one integer type"
            )
        least = int(check.wholes("node ids", pairs).max()) + 1 if len(pairs) else 0
        stated = attrs.get("n_nodes")
        is_as_stated = n_nodes is None and isinstance(stated, int) and stated >= least
        n_nodes = stated if is_as_stated else n_nodes
        directed = attrs.get("directed") is not False if directed is None else directed
        self.n_nodes = least if n_nodes is None else check.whole("n_nodes", n_nodes, least)
        wide = self.n_nodes > 2**31 or (isinstance(edges, np.ndarray) and edges.dtype == np.int64)
        self.edges: Ints = np.require(pairs, np.int64 if wide else np.int32, ["C", "A"])
        self.directed = check.flag("directed", directed)
        self.weights = None if weights is None else check.reals("weights", weights)
        self._values: dict[str, Floats] = {}
        if is_as_stated:
            frame.restore_nodes(self, attrs)
        if self.weights is not None and len(self.weights) != len(pairs):
            raise ValueError(f"{len(pairs)} edges need as many weights, got {len(self.weights)}")
        if times is not None:
            self.times = as_times(times, len(pairs))
        if node_times is not None:
            self._date_nodes(node_times)
        if groups is not None:
            self.groups = as_members("groups", groups)
            self.group_labels = None
            if len(self.groups) != self.n_nodes:
                raise ValueError(
                    f"{self.n_nodes} nodes need as many groups, got {len(self.groups)}"
                )
        if labels is not None:
            self.labels = _label_array(labels)
            if len(self.labels) > self.n_nodes:
                raise ValueError(f"there are {self.n_nodes} nodes, got {len(self.labels)} labels")

    def _date_nodes(self, node_times: ArrayLike) -> None:
        """Edges without times get those of their later ends."""
        own = as_times(node_times, self.n_nodes, "node_times")
        earliest = np.maximum(own[self.edges[:, 0]], own[self.edges[:, 1]])
        times = earliest if self.times is None else self.times
        refuse_mixed(times=times, node_times=own)
        check.every("the time of an edge must not be before its nodes'", times, times >= earliest)
        self.times, self.node_times = times, own

    @classmethod
    def _unchecked(cls, edges: Ints, n_nodes: int, directed: bool, weights: Floats | None) -> Self:
        net = cls.__new__(cls)
        net.edges, net.n_nodes, net.directed, net.weights = edges, n_nodes, directed, weights
        net._values = {}
        return net

    @lazy
    def labels(self) -> NDArray[Any] | None:
        if self._initial_labels is None:
            return None
        return Labels(self._initial_labels, self.n_nodes).all()

    @property
    def _given_labels(self) -> NDArray[Any] | None:
        """`labels`, without any that follow a rule and have not been read."""
        labels: NDArray[Any] | None = vars(self).get("labels", self._initial_labels)
        return labels if labels is None or isinstance(labels, np.ndarray) else _label_array(labels)

    @property
    def _naming(self) -> Labels | None:
        """None if each node is called by its id."""
        if (given := self._given_labels) is None:
            return None
        labels = Labels(given, self.n_nodes)
        return None if labels.are_ids else labels

    @property
    def n_edges(self) -> int:
        return len(self.edges)

    @property
    def model_name(self) -> str | None:
        """The model in words, which a file records even if it holds a Python function."""
        return self._model_name if self.model is None else repr(self.model)

    @lazy
    def in_degree(self) -> Ints:
        """How often each node is a target: if undirected, its edges to newer nodes."""
        return self._count("in")

    @lazy
    def out_degree(self) -> Ints:
        """How often each node is a source: if undirected, its edges to older nodes."""
        return self._count("out")

    @lazy
    def degree(self) -> Ints:
        """The sum of the two. A loop counts twice."""
        return self._count("total")

    def _degrees(self, direction: Direction) -> Ints:
        degrees: Ints = getattr(self, "degree" if direction == "total" else f"{direction}_degree")
        return degrees

    def _count(self, direction: Direction) -> Ints:
        degrees = np.zeros(self.n_nodes, np.int64)
        add_degrees(degrees, self.edges, direction)
        return degrees

    @property
    def _has_groups(self) -> bool:
        return self.groups is not None

    @property
    def _has_node_times(self) -> bool:
        return self.node_times is not None

    @property
    def _has_edges_at_all_nodes(self) -> bool:
        """True only if its model leaves no node isolated. The rows need not be at hand."""
        steps = getattr(self.model, "_traits", None)
        is_from_one_node = self.n_nodes > 1 and not (self._stages or self._initial_edges)
        return bool(steps and (steps.is_two_sided or steps.m) and is_from_one_node)

    @property
    def _has_nanoseconds(self) -> bool:
        return have_nanoseconds(self.times, self.node_times)

    @property
    def n_groups(self) -> int | None:
        """As many as its model has, or else one more than the largest of `groups`."""
        if self.groups is None:
            return None
        declared = (
            1
            if self.model is None or self.model.groups is None
            else len(self.model.groups.affinity)
        )
        return max(declared, int(np.max(self.groups, initial=0)) + 1)

    def degree_counts(
        self, direction: Direction = "total", *, group: int | None = None
    ) -> DegreeCounts:
        """How many nodes, of all or of one group, have each in-, out- or total degree."""
        check_direction(direction, self.directed)
        group = check_group(group, self.n_groups)
        degrees = self._degrees(direction)
        return DegreeCounts._of_nodes(degrees, self.n_edges, direction, self.groups, group)

    def until(self, time: Any) -> "Network":
        """The network as it was then: the edges up to and including that time, and the nodes
        present.

        `time` is a number, or for dates a date or its ISO text. A day lasts to its end. Without
        `node_times`, a node is present from its first edge on. The nodes keep their order. If that
        gives any another id, `labels` says which they are.
        """
        net = Network._unchecked(self.edges, 0, self.directed, None)
        vars(net).update(until(self, time))
        return net

    def without_times(self) -> "Network":
        """The same network for a model that has no clock to grow from.

        It has no `times` or `node_times`. Their order still decides its nodes' ages and which of
        its edges a window sees.
        """
        net = copy.copy(self)
        if self.times is not None:
            net._opening_times = self.times, self.node_times
            net._stages = ((self.n_edges, self.n_nodes, 0, False),)
            net.times = net.node_times = net._used_entries = None
            net.model = net._model_name = net.seed = net.method = None
        return net

    def save(
        self,
        path: PathLike | BinaryIO,
        *,
        format: str | None = None,
        header: bool | None = None,
        labels: bool = True,
        storage_options: StorageOptions = None,
    ) -> None:
        """Write a file in the format of its extension, whole or not at all.

        ``.npz`` and ``.parquet`` keep everything, and ``.graphml`` and ``.gexf`` nearly so.
        ``.csv``, ``.tsv`` and ``.txt``, with or without ``.gz``, are edge lists. ``.npy`` and
        ``.mtx`` hold only ids. One warning names all that the format loses.

        An edge list names each node by its label, and ``labels=False`` writes the ids. `header`
        names its columns, by default only if there are times or labels that are text.
        `path` may be a URL, which fsspec reaches with `storage_options`, or a binary file object,
        which stays open. `format`, such as "csv" or "csv.gz", takes the place of the extension.
        """
        write = writer_for(
            path, format=format, header=header, labels=labels, storage_options=storage_options
        )
        write(Source.of_network(self))

    def export(
        self,
        path: PathLike,
        format: ExportFormat,
        *,
        seed: Seed = None,
        permute: bool = False,
        shuffle: bool = False,
        chunk_size: Count = PART_SIZE,
        threads: int | None = None,
        progress: Progress = None,
        storage_options: StorageOptions = None,
    ) -> int:
        """Write a folder for a database or a graph engine, whole or not at all. Returns the seed.

        Parameters
        ----------
        path : path or URL
            An earlier export of this format is replaced. Any other file raises FileExistsError.
        format : {"parquet", "csv", "graph500", "graphalytics", "metis", "gap"}
            The first two are tables of nodes and of edges. The last three hold a simple graph, and
            drop loops and repeats with a warning. "graph500" is always permuted and shuffled.
        seed : optional
            Decides the permutations. By default the network's own, or else a fresh one.
        permute : bool
            Rename the nodes at random, so that an id tells nothing of age or degree.
        shuffle : bool
            Put the rows in a random order.
        chunk_size : int
            The most rows in one part of a table.
        progress : bool or callable, optional
            True for a bar, or a function of (percent done, 100). An exception from it cancels.
        """
        seed = self.seed if seed is None else seed
        request = Export(
            path, format, seed, permute, shuffle, chunk_size, threads, progress, storage_options
        )
        has_values = any(
            it is not None for it in (self._given_labels, self.groups, self.node_times)
        )
        request.admit(
            self.n_nodes,
            self.n_edges,
            self.weights is not None,
            has_values or bool(self._values),
            0,
        )
        with request.reporting():
            request.write_network(self)
        return request.seed

    def to_networkx(self) -> Any:
        """A networkx graph: a multigraph if the model allows multi-edges or the edges hold any."""
        return to_networkx.convert(self)

    def to_igraph(self) -> Any:
        """An ``igraph.Graph``."""
        return to_graph.igraph(self)

    def to_rustworkx(self) -> Any:
        """A ``PyDiGraph`` or ``PyGraph``, with labels or ids, and any weights, as payloads."""
        return to_graph.rustworkx(self)

    def to_networkit(self) -> Any:
        """A ``networkit.Graph``."""
        return to_graph.networkit(self)

    def to_scipy(self) -> Any:
        """The adjacency matrix as a ``csr_array``, with multi-edges summed."""
        return to_graph.scipy(self)

    def to_pandas(self, *, labels: bool = True) -> Any:
        """A frame of source, target, any weight and any time.

        It names the nodes by any labels, or with ``labels=False`` by their ids. Its ``attrs`` hold
        `n_nodes`, `directed` and what the nodes have, so `load` gives the network back.
        """
        return frame.to_pandas(self, check.flag("labels", labels))

    def edge_index(self) -> NDArray[np.int64]:
        """The sources above the targets, as PyTorch Geometric wants them.

        If the network is undirected, the reverses of all edges but the loops follow.
        """
        needed = 16 * (2 - self.directed) * self.n_edges
        memory.ensure(needed, "the columns of this edge_index", "use net.edges")
        rows = np.require(self.edges, requirements=["C", "A"])
        return edge_index(rows, self.directed).reshape(2, -1)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """The columns of `to_pandas`, for DuckDB, Polars and pyarrow. Needs pyarrow."""
        return to_arrow.of_network(self, requested_schema)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is None:
            return np.asarray(self.edges, dtype)
        return np.array(self.edges, dtype, copy=copy)

    def __repr__(self) -> str:
        kind = ("directed" if self.directed else "undirected") + ", weighted" * (
            self.weights is not None
        )
        origin = f"; {self.model_name}, seed={self.seed}" if self.model_name else ""
        return f"<Network: {self.n_nodes:,} nodes, {self.n_edges:,} edges, {kind}{origin}>"


def _label_array(labels: Iterable[Any]) -> NDArray[Any]:
    if isinstance(labels, np.ndarray) and labels.dtype.kind == "i" and labels.ndim == 1:
        return labels.astype(np.int64)
    items = [label.item() if isinstance(label, np.generic) else label for label in labels]
    if all(type(label) is int and abs(label) < 2**63 for label in items):
        return np.array(items, np.int64)
    return np.fromiter(items, object, len(items))
