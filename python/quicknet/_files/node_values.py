"""A value for each node: from a mapping, a frame, a file, or an attribute of the nodes."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._base import checks as check
from .._base.place import is_path, is_url, place
from .._base.types import PathLike, StorageOptions
from .._convert.columns import Table, of_arrow, of_pandas
from .._convert.objects import frames
from .._convert.options import Hints, Options
from .._convert.tables import labels
from .._convert.tables.guesses import first_lines
from .._convert.tables.incomplete import is_missing
from .._convert.tables.layout import Line, lines, split, with_joined_lines
from .._convert.tables.top import Top
from .._network import header
from .._network.network import Network
from .._network.spelling import keeps_its_spelling
from .damage import reading
from .formats import parquet, xlsx
from .request import Request
from .unpack import unpack


class _Pairs(NamedTuple):
    keys: list[Any]
    values: list[Any]
    #: The name of the values.
    name: str = ""
    #: In a table, the two columns in words.
    columns: tuple[str, str] | None = None


class NodeValues(NamedTuple):
    #: Those of all nodes.
    labels: list[Any]
    #: The nodes that have a value, their values, and the name of those.
    nodes: list[int]
    values: list[Any]
    name: str


class Kind(NamedTuple):
    #: Such as "time", for the option node_times.
    noun: str
    #: The name among some that is sure to be its column's, and one that may be.
    find: Callable[[list[str]], str | None]
    mentions: Callable[[str], object]
    apply: Callable[[Network, NodeValues, Hints], None]
    #: Whether a label that the network lacks becomes a node.
    adds_nodes: bool = False

    @property
    def option(self) -> str:
        return f"node_{self.noun}s"


def apply(kind: Kind, net: Network, options: Options, storage_options: StorageOptions) -> None:
    names = [] if net.labels is None else net.labels.tolist()
    names.extend(range(len(names), net.n_nodes))
    if (values := options.by_id.get(kind.option)) is not None:
        pairs = _Pairs([], values, getattr(options, kind.option))
    else:
        pairs = _pairs(kind, options, storage_options)
    try:
        nodes = list(range(net.n_nodes)) if values else _nodes(kind.option, names, pairs.keys)
        rows = [at for at, value in enumerate(pairs.values) if not is_missing(value)]
        new = [pairs.keys[at] for at in rows if nodes[at] is None]
        new = [key for key in new if not is_missing(key)]
        if new and kind.adds_nodes and _can_grow(net, options):
            names = _add_nodes(net, names, new)
            nodes = _nodes(kind.option, names, pairs.keys)
        rows = [at for at in rows if nodes[at] is not None]
        known = [pairs.values[at] for at in rows]
        given = NodeValues(names, [nodes[at] for at in rows], known, pairs.name or kind.option)
        kind.apply(net, given, options.hints)
    except ValueError as error:
        if pairs.columns is None:
            raise
        said = f"with its labels in {pairs.columns[0]} and its {kind.noun}s in {pairs.columns[1]}"
        raise ValueError(f"{kind.option} is read {said}: {error}") from None


def _can_grow(net: Network, options: Options) -> bool:
    """Whether nothing else has settled what its nodes are."""
    has_values = net.groups is not None or net._values or options.by_id
    return not (has_values or net.model_name or options.n_nodes is not None)


def _add_nodes(net: Network, names: list[Any], keys: list[Any]) -> list[Any]:
    """Labels that are whole numbers in rising order stay so. Other new ones come last."""
    if all(type(it) is int for it in names):
        keys = list(map(_as_number, keys))
    elif all(isinstance(it, str) for it in names):
        keys = list(map(str, keys))
    every = [*names, *dict.fromkeys(keys)]
    if all(type(it) is int for it in every) and names == sorted(names):
        every.sort()
        ids = {name: at for at, name in enumerate(every)}
        net.edges = np.array([ids[it] for it in names], net.edges.dtype)[net.edges]
    net.n_nodes, are_ids = len(every), every == list(range(len(every)))
    net.labels = None if are_ids else Network([], len(every), labels=every).labels
    return every


def _as_number(key: Any) -> Any:
    number = labels.whole(str(key))
    return key if number is None or keeps_its_spelling(str(key)) else number


def _nodes(option: str, names: list[Any], keys: list[Any]) -> list[Any]:
    """The node of each key, or None. A number and its text are one label."""
    try:
        ids = {name: node for node, name in enumerate(names)}
    except TypeError:
        raise ValueError(f"these labels cannot be keys: name an attribute in {option}=") from None
    if len(ids) < len(names):
        raise ValueError(f"some nodes share a label, so {option}= must name an attribute")
    texts = {name: node for name, node in ids.items() if isinstance(name, str)}
    codes = {labels.whole(name): node for name, node in texts.items() if keeps_its_spelling(name)}
    ids = codes | {str(name): node for name, node in ids.items()} | ids
    ids.pop(None, None)

    def node(key: Any) -> int | None:
        if key in ids or str(key) in ids:
            return ids[key if key in ids else str(key)]
        return ids.get(number) if (number := labels.whole(str(key))) is not None else None

    return list(map(node, keys))


def _pairs(kind: Kind, options: Options, storage_options: StorageOptions) -> _Pairs:
    given = getattr(options, kind.option)
    if isinstance(given, Mapping):
        return _Pairs(list(given), list(given.values()))
    if frames.is_of(given, "pandas", "Series"):
        values = of_pandas(given.to_frame()).column(0, None)
        return _Pairs(given.index.tolist(), list(values), str(given.name or ""))
    if (table := frames.table_of(given)) is not None:
        return _of_table(kind, table)
    if not is_path(given):
        raise TypeError(
            f"{kind.option} must be a mapping or a Series from label to {kind.noun}, a file or a "
            f"frame of two columns, or the name of an attribute, got {check.show(given)}"
        )
    try:
        return _of_file(kind, given, options, storage_options if is_url(given) else None)
    except FileNotFoundError:
        if not isinstance(given, str) or not given.replace(" ", "_").isidentifier():
            raise
        raise ValueError(
            f"{kind.option}={given!r} is no file, and none of the nodes' attributes "
            f"{list(options.node_attributes)[:20]}"
        ) from None
    except ValueError as error:
        raise ValueError(f"in {given}: {error}") from error.__cause__


def _positions(kind: Kind, names: list[str]) -> tuple[int, int]:
    """Of the labels and the values."""
    named = [at for at, name in enumerate(names) if not header.is_no_name(name)]
    among = named if len(named) >= 2 else list(range(len(names)))
    value = kind.find(names) or next(filter(kind.mentions, names), None)
    if len(among) < 2 or (value is None and len(among) > 2):
        raise ValueError(
            f"{kind.option} must have two columns, or else the labels first and one that is named "
            f"like a {kind.noun}, got {names[:20]}"
        )
    position = among[1] if value is None else names.index(value)
    return next(at for at in among if at != position), position


def _of_table(kind: Kind, table: Table) -> _Pairs:
    label, value = _positions(kind, names := list(map(str, table.names)))
    taken = f"the column {names[label]!r}", repr(names[value])
    keys = table.column(label, None).tolist()
    return _Pairs(keys, list(table.column(value, None)), names[value], taken)


def _of_file(
    kind: Kind, path: PathLike, options: Options, storage_options: StorageOptions
) -> _Pairs:
    where = place(path, storage_options)
    with where.open() as packed:
        file, name = unpack(packed, where.name)
        head = file.read(4)
        file.seek(0)
        request = Request(Hints(encoding=options.hints.encoding), file=file)
        if head == b"PAR1":
            with reading("Parquet"):
                return _of_table(kind, of_arrow(parquet.read_table(file)[0]))
        if name.lower().endswith(".xlsx"):
            request = xlsx.as_text(Request(file=file))
        return _of_text(kind, with_joined_lines(request.text), request.hints)


def _of_text(kind: Kind, data: bytes, hints: Hints) -> _Pairs:
    sample, _, delimiter = first_lines(data, hints)
    if not sample:
        return _Pairs([], [])
    # Any labels may stand here, so a row of words is no sign of a title.
    top = Top(sample, delimiter, replace(hints, labels="text"))
    first, header_row = top.first_row(kind.find)
    start = sample[first].number if first < len(sample) else len(data)
    content = (line for line in lines(data) if not hints.is_comment(line.text))
    rows = [_fields(line, delimiter) for line in content if line.number >= start]
    rows = [row for row in rows if row]
    if header_row is None:
        width = max(map(len, rows))
        has_values = [any(row[at : at + 1] != [""] for row in rows) for at in range(width)]
        names = [f"column {at + 1}" if has_values[at] else "" for at in range(width)]
    else:
        names = top.rows[header_row]
    label, value = _positions(kind, names)
    rows = [row + [""] * (max(label, value) + 1 - len(row)) for row in rows]
    keys = [row[label] for row in rows]
    values = [row[value] for row in rows]
    if header_row is None:
        return _Pairs(keys, values, "", (names[label], names[value]))
    return _Pairs(keys, values, names[value], (f"the column {names[label]!r}", repr(names[value])))


def _fields(line: Line, delimiter: str) -> list[str]:
    fields = split(line.raw, delimiter)
    if not fields and line.text.strip(f'{delimiter}" '):
        raise ValueError(f"{line.quoted()} has a quote that is not closed where its field ends")
    return fields
