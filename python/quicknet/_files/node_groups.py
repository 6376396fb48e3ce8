"""Groups of nodes from their names, which are numbered in sorted order."""

import re
from typing import Any
from unicodedata import normalize

import numpy as np

from .._base import checks as check
from .._base.warn import warn
from .._convert.options import Options
from .._convert.tables import labels
from .._convert.tables.layout import is_number
from .._network.network import Network
from .._parts.groups import MOST_GROUPS
from .node_values import Kind

_NAME = re.compile(r"group|class|category|community|cluster|type|field|block", re.IGNORECASE)


def _apply(
    net: Network, options: Options, names: list[Any], nodes: list[int], given: list[Any]
) -> None:
    if net.n_nodes and not nodes:
        raise ValueError("no node has a group: node_groups must go by the labels")
    own: dict[int, Any] = {}
    for node, group in zip(nodes, _plain(given), strict=True):
        if own.setdefault(node, group) != group:
            raise ValueError(
                f"a node can have one group, but {check.show(names[node])} has "
                f"{check.show(own[node])} and {check.show(group)}"
            )
    found: list[Any] = sorted({*own.values()}, key=lambda it: (isinstance(it, str), it))
    if lacking := net.n_nodes - len(own):
        found.append(None)
    if len(found) > MOST_GROUPS:
        raise ValueError(
            f"there can be {MOST_GROUPS} groups, got {len(found):,}: merge the smallest"
        )
    if lacking:
        example = next(name for node, name in enumerate(names) if node not in own)
        warn(
            f"{lacking:,} of the {net.n_nodes:,} nodes have no group, such as "
            f"{check.show(example)}; they form the last group, whose label is None"
        )
    folded: dict[str, Any] = {}
    for label in filter(lambda it: isinstance(it, str), found):
        if (
            other := folded.setdefault(normalize("NFKC", label).casefold().strip(" ."), label)
        ) != label:
            warn(
                f"{other!r} and {label!r} are read as two groups; spell them alike if they are one"
            )
            break
    numbers = {label: number for number, label in enumerate(found)}
    net.groups = np.array([numbers[own.get(node)] for node in range(net.n_nodes)], np.uint8)
    net.group_labels = found


def _plain(values: list[Any]) -> list[Any]:
    """Numbers or texts. They are whole numbers if all of them spell one."""
    values = [it.item() if isinstance(it, np.generic) else it for it in values]
    values = [it if isinstance(it, int | float) else str(it) for it in values]
    wholes = {it: labels.whole(str(it)) for it in {*values}}
    is_whole = all(it is not None for it in wholes.values()) and len({*wholes.values()}) == len(
        wholes
    )
    return [wholes[it] for it in values] if is_whole else values


def _find(names: list[str]) -> str | None:
    return next(filter(_NAME.fullmatch, names), None)


GROUPS = Kind("group", _find, _NAME.search, is_number, _apply)
