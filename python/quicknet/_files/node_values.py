"""A value for each node: from a mapping, a frame, a file, or an attribute of the nodes."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._base import checks as check
from .._base.place import is_path, is_url, place
from .._base.types import PathLike, StorageOptions
from .._convert.objects import frames
from .._convert.options import Options
from .._convert.tables import labels, typed
from .._convert.tables.guesses import first_lines
from .._convert.tables.hints import Hints
from .._convert.tables.layout import BLANKS, ERRORS, lines, split
from .._convert.tables.top import MOST_TITLE_LINES
from .._network import header
from .._network.network import Network
from .damage import reading
from .formats import parquet, xlsx
from .request import Request
from .unpack import unpack

#: Labels, their values, and the two columns that those come from, if any.
_Pairs: TypeAlias = tuple[list[Any], list[Any], tuple[str, str] | None]


class Kind(NamedTuple):
    #: Such as "time", for the option node_times.
    noun: str
    #: The name among some that is sure to be its column's, and one that may be.
    find: Callable[[list[str]], str | None]
    mentions: Callable[[str], object]
    #: Whether a text is a value, and so no title or header.
    is_value: Callable[[str], bool]
    #: Gets the nodes' labels, and the nodes that have a value with their values.
    apply: Callable[[Network, Options, list[Any], list[int], list[Any]], None]
    #: Whether a label that the network lacks becomes a node.
    adds_nodes: bool = False

    @property
    def option(self) -> str:
        return f"node_{self.noun}s"


def apply(kind: Kind, net: Network, options: Options, storage_options: StorageOptions) -> None:
    names = [] if net.labels is None else net.labels.tolist()
    names.extend(range(len(names), net.n_nodes))
    keys, taken = None, None
    if (values := options.by_id.get(kind.option)) is None:
        keys, values, taken = _pairs(kind, options, storage_options)
    try:
        if keys is not None and kind.adds_nodes and _can_grow(net, options):
            found = zip(keys, _nodes(kind.option, names, keys), values, strict=True)
            new = [
                key for key, node, it in found if node is None and _is_given(key) and _is_given(it)
            ]
            names = _add_nodes(net, names, new) if new else names
        nodes = range(net.n_nodes) if keys is None else _nodes(kind.option, names, keys)
        known = [
            it for it in zip(nodes, values, strict=True) if it[0] is not None and _is_given(it[1])
        ]
        kind.apply(net, options, names, [it[0] for it in known], [it[1] for it in known])
    except ValueError as error:
        if taken is None:
            raise
        said = f"with its labels in {taken[0]} and its {kind.noun}s in {taken[1]}"
        raise ValueError(f"{kind.option} is read {said}: {error}") from None


def _can_grow(net: Network, options: Options) -> bool:
    """Whether nothing else has settled what its nodes are."""
    has_values = net.groups is not None or net._values or options.by_id
    return not (has_values or net.model_name or options.n_nodes is not None)


def _add_nodes(net: Network, names: list[Any], keys: list[Any]) -> list[Any]:
    """Labels that are whole numbers in rising order stay so. Other new ones come last."""
    if all(type(it) is int for it in names):
        keys = [it if (number := labels.whole(str(it))) is None else number for it in keys]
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


def _is_given(value: Any) -> bool:
    if isinstance(value, str):
        return value not in ("", *BLANKS, *ERRORS)
    # pandas's NA is neither true nor false.
    with suppress(TypeError):
        return bool(value is not None and value == value)
    return False


def _nodes(option: str, names: list[Any], keys: list[Any]) -> list[Any]:
    """The node of each key, or None. A number and its text are one label."""
    try:
        ids = {name: node for node, name in enumerate(names)}
    except TypeError:
        raise ValueError(f"these labels cannot be keys: name an attribute in {option}=") from None
    if len(ids) < len(names):
        raise ValueError(f"some nodes share a label, so {option}= must name an attribute")
    ids = {str(name): node for name, node in ids.items()} | ids

    def node(key: Any) -> int | None:
        if key in ids or str(key) in ids:
            return ids[key if key in ids else str(key)]
        return ids.get(number) if (number := labels.whole(str(key))) is not None else None

    return list(map(node, keys))


def _pairs(kind: Kind, options: Options, storage_options: StorageOptions) -> _Pairs:
    given = getattr(options, kind.option)
    if isinstance(given, Mapping):
        return list(given), list(given.values()), None
    if frames.is_of(given, "pandas", "Series"):
        return given.index.tolist(), list(typed.of_pandas(given.to_frame()).column(0, None)), None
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


def _of_table(kind: Kind, table: typed.Table) -> _Pairs:
    label, value = _positions(kind, names := list(map(str, table.names)))
    taken = f"the column {names[label]!r}", repr(names[value])
    return table.column(label, None).tolist(), list(table.column(value, None)), taken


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
                return _of_table(kind, typed.of_arrow(parquet.read_table(file)[0]))
        if name.lower().endswith(".xlsx"):
            request = xlsx.as_text(Request(file=file))
        data, hints = request.text.data, request.hints
    delimiter = first_lines(data, hints)[2]
    content = (line for line in lines(data) if not hints.is_comment(line.text))
    rows = [row for line in content if (row := split(line.raw, delimiter))]
    margin = min((next(at for at, it in enumerate(row) if it) for row in rows[-5:]), default=0)
    rows = [row[margin:] for row in rows]
    # A title and a header end before the first row with a value.
    first = next(
        (
            at
            for at, row in enumerate(rows)
            if any(map(kind.is_value, row[:1] + row[-1:])) and len(row) > 1
        ),
        0,
    )
    named = next(
        (at for at, row in enumerate(rows[:MOST_TITLE_LINES]) if _is_header(kind, row)), None
    )
    first = first if named is None else named + 1
    width = max(map(len, rows[first:]), default=2)
    has_header = first > 0 and len(rows[first - 1]) >= width
    names = rows[first - 1] if has_header else [f"column {at + 1}" for at in range(width)]
    label, value = _positions(kind, names)
    taken = (
        (f"the column {names[label]!r}", repr(names[value]))
        if has_header
        else (names[label], names[value])
    )
    rows = [row + [""] * (max(label, value) + 1 - len(row)) for row in rows[first:]]
    return [row[label] for row in rows], [row[value] for row in rows], taken


def _is_header(kind: Kind, row: list[str]) -> bool:
    return len(row) > 1 and kind.find(row) is not None and not any(map(kind.is_value, row))
