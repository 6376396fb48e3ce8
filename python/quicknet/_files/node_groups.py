"""Groups of nodes from their names, which are numbered in sorted order."""

import re
from typing import Any
from unicodedata import normalize

import numpy as np

from .._base import checks as check
from .._convert.options import Hints
from .._convert.tables import labels
from .._network.network import Network
from .._network.spelling import keeps_its_spelling
from .._parts.groups import MOST_GROUPS
from .node_values import Kind, NodeValues

_NAME = re.compile(r"group|class|category|community|cluster|type|field|block", re.IGNORECASE)


def _apply(net: Network, given: NodeValues, hints: Hints) -> None:
    if net.n_nodes and not given.nodes:
        raise ValueError("no node has a group: node_groups must go by the labels")
    by_node: dict[int, Any] = {}
    for node, group in zip(given.nodes, _plain(given.values), strict=True):
        if by_node.setdefault(node, group) != group:
            raise ValueError(
                f"a node can have one group, but {check.show(given.labels[node])} has "
                f"{check.show(by_node[node])} and {check.show(group)}"
            )
    names: list[Any] = sorted({*by_node.values()}, key=lambda name: (isinstance(name, str), name))
    if len(by_node) < net.n_nodes:
        names.append(None)
    if len(names) > MOST_GROUPS:
        raise ValueError(
            f"there can be {MOST_GROUPS} groups, got {len(names):,}: merge the smallest"
        )
    if hints.strict:
        _refuse_two_spellings([name for name in names if isinstance(name, str)])
    numbers = {name: number for number, name in enumerate(names)}
    net.groups = np.array([numbers[by_node.get(node)] for node in range(net.n_nodes)], np.uint8)
    net.group_labels = names


def _refuse_two_spellings(names: list[str]) -> None:
    """Single letters, such as those of alleles, may well differ only in case."""
    by_key: dict[str, str] = {}
    for name in names:
        key = normalize("NFKC", name).casefold().strip(" .")
        if len(key) > 1 and by_key.setdefault(key, name) != name:
            raise ValueError(
                f"{by_key[key]!r} and {name!r} may be one group or two: spell them alike, or pass "
                "strict=False for two"
            )


def _plain(values: list[Any]) -> list[Any]:
    """Numbers or texts. They are whole numbers if all of them spell one."""
    values = [value.item() if isinstance(value, np.generic) else value for value in values]
    values = [value if isinstance(value, int | float) else str(value) for value in values]
    wholes = {value: labels.whole(str(value)) for value in {*values}}
    are_codes = any(keeps_its_spelling(str(value)) for value in wholes)
    if are_codes or None in wholes.values() or len({*wholes.values()}) < len(wholes):
        return values
    return [wholes[value] for value in values]


def _find(names: list[str]) -> str | None:
    return next(filter(_NAME.fullmatch, names), None)


GROUPS = Kind("group", _find, _NAME.search, _apply)
