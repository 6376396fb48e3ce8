"""From the labels in a file to node ids. No node is invented unless the user gives their number."""

import array
import itertools
import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import checks as check
from ..._base.types import Ints
from ..._network.network import Network
from ..._network.spelling import keeps_its_spelling, unmarked

#: Each label of a file, and the line where it first stands.
Found = Sequence[tuple[bytes, int]]

#: Without its sign, an exponent is more likely part of a code such as 2310009E13.
_NUMBER = re.compile(r"[+-]?[0-9]{1,99}(?:[.,][0-9]{0,99})?(?:[eE][+-][0-9]{1,2})?")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([., '’])[0-9]{3}(?:\1[0-9]{3})*")
_ROUNDED = re.compile(r"[0-9](?:[.,][0-9]{1,5})?E\+(?:1[1-9]|[2-9][0-9])")
_AS_TEXT = "pass labels='text' to keep labels as they are written"
LOST_DIGITS = (
    "the labels are floats too large for all their digits, so different nodes may have become one: "
    f"store them as text, or {_AS_TEXT}"
)


def network_of_numbers(ends: Ints, n_nodes: int | None) -> Network:
    """Numbers the labels in ascending order, which leaves 0 to n - 1 as they are."""
    edges, labels = ends.reshape(-1, 2), None
    if n_nodes is not None:
        if len(edges) and not 0 <= ends.min() <= ends.max() < n_nodes:
            raise ValueError(
                f"with n_nodes={n_nodes}, labels must be from 0 to {n_nodes - 1}, "
                f"got {ends.min()} to {ends.max()}"
            )
    elif len(edges) and ends.min() >= 0 and (top := int(ends.max())) < 4 * ends.size:
        occurs = np.zeros(top + 1, bool)
        occurs[edges] = True
        n_nodes = int(np.count_nonzero(occurs))
        if n_nodes <= top:
            labels, edges = np.flatnonzero(occurs), (np.cumsum(occurs, dtype=ends.dtype) - 1)[edges]
    elif len(edges):
        labels, inverse = np.unique(ends, return_inverse=True)
        edges, n_nodes = inverse.reshape(-1, 2), len(labels)
    return network_of_ids(edges, n_nodes or 0, labels)


def network_of_values(edges: NDArray[Any], n_nodes: int | None) -> Network:
    """For typed columns. Whole numbers count as such in any type."""
    if edges.dtype.kind == "f" and (abs(edges) < 2.0**63).all() and (edges % 1 == 0).all():
        edges = edges.astype(np.int64)
    if edges.dtype.kind == "i":
        return network_of_numbers(edges.ravel(), n_nodes)
    ids: dict[Any, int] = {}
    try:
        ends = np.array([ids.setdefault(it, len(ids)) for it in edges.ravel().tolist()], np.int64)
    except TypeError as error:
        raise ValueError(f"a label must be text, a number or a tuple: {error}") from None
    if all(check.is_number(it) and abs(it) < 2**63 and it == int(it) for it in ids):
        return network_of_numbers(np.array(list(map(int, ids)), np.int64)[ends], n_nodes)
    if twice := [label for label in ids if not isinstance(label, str) and str(label) in ids]:
        raise ValueError(
            f"the labels {twice[0]!r} and {str(twice[0])!r} may be one node or two; pass "
            "labels='text' if they are one"
        )
    return network_of_ids(ends.reshape(-1, 2), len(ids), list(ids))


def network_of_text(
    ends: Ints,
    found: Found,
    n_nodes: int | None,
    as_text: bool,
    may_group: bool = True,
) -> Network:
    """`ends` are positions in `found`. Labels that all spell whole numbers are read as those."""
    texts = [label.decode() for label, _ in found]
    edges = ends.reshape(-1, 2)
    if as_text:
        return network_of_ids(edges, len(texts), texts)
    numbers = _as_numbers(texts, found, may_group)
    if numbers is None:
        refuse_two_unicode_forms(texts)
        return network_of_ids(edges, len(texts), _without_marks(texts))
    if n_nodes is None and any(map(keeps_its_spelling, texts)):
        order = sorted(range(len(texts)), key=numbers.__getitem__)
        labels = [texts[at] for at in order]
        _refuse_two_spellings(order, numbers, found)
        return network_of_ids(np.argsort(order)[edges], len(texts), labels)
    if all(abs(number) < 2**63 for number in numbers):
        return network_of_numbers(np.array(numbers, np.int64)[ends], n_nodes)
    return network_of_values(np.array(numbers, object)[ends], n_nodes)


def _without_marks(texts: list[str]) -> list[str]:
    """A label that also ends in the mark is in quotes."""
    if not any(text.startswith("'") for text in texts):
        return texts
    plain = [text if text.endswith("'") else unmarked(text) for text in texts]
    return plain if len(set(plain)) == len(plain) else texts


def _refuse_two_spellings(order: list[int], numbers: list[int], found: Found) -> None:
    for one, other in itertools.pairwise(order):
        if numbers[one] == numbers[other]:
            label, line = found[other]
            raise ValueError(
                f"line {line}: the label {label.decode()!r} differs from "
                f"{found[one][0].decode()!r} only in its spelling; {_AS_TEXT}"
            )


def network_of_names(
    names: Iterable[tuple[str, int]], n_nodes: int | None, as_text: bool
) -> Network:
    """From source and target of each edge in turn, each with its line."""
    ids: dict[str, int] = {}
    found, ends = [], array.array("q")
    for name, line in names:
        if name not in ids:
            ids[name] = len(ids)
            found.append((name.encode(), line))
        ends.append(ids[name])
    return network_of_text(np.array(ends), found, n_nodes, as_text)


def refuse_two_unicode_forms(labels: Sequence[Any]) -> None:
    texts = [label for label in labels if isinstance(label, str) and not label.isascii()]
    composed: dict[str, str] = {}
    for text in texts:
        if composed.setdefault(unicodedata.normalize("NFC", text), text) != text:
            raise ValueError(
                f"two labels look like {text!r}, and differ only in Unicode form: spell them "
                f"alike, or {_AS_TEXT}"
            )


def numbers_only(found: Found) -> Ints:
    numbers = [whole(label.decode()) for label, _ in found]
    for number, (label, line) in zip(numbers, found, strict=True):
        if number is None or abs(number) >= 2**63:
            raise ValueError(
                f"line {line}: an index must be a whole number, got {label.decode()!r}"
            )
    return np.array(numbers, np.int64)


def whole(text: str) -> int | None:
    if text.isascii() and text.isdecimal() and len(text) < 100:
        return int(text)
    if not _NUMBER.fullmatch(text):
        return None
    number = Decimal(text.replace(",", "."))
    return int(number) if number == int(number) else None


def _as_numbers(texts: list[str], found: Found, may_group: bool) -> list[int] | None:
    """The numbers that the labels spell, or None if they are words."""
    grouped = [may_group and _GROUPED.fullmatch(text) is not None for text in texts]
    numbers = [whole(text) for text in texts]
    words = [at for at, number in enumerate(numbers) if number is None and not grouped[at]]
    # A few words among numbers are more likely a footer, a gap or a typo than labels.
    if 2 * len(words) >= len(texts) or len(words) > max(2, len(texts) // 10):
        return None

    def refuse(at: int, problem: str) -> ValueError:
        return ValueError(f"line {found[at][1]}: the label {texts[at]!r} {problem}; {_AS_TEXT}")

    if words and texts[words[0]].startswith(("#", "%")):
        raise ValueError(
            f"line {found[words[0]][1]}: {texts[words[0]]!r} may be a label or open a comment; "
            f"pass comments={texts[words[0]][0]!r} or labels='text'"
        )
    if words:
        raise refuse(words[0], "is no whole number, though most are: remove a row that is no edge")
    if all(grouped) and all(text.count(".") == 1 for text in texts):
        # Nothing shows whether 1.001 has thousands.
        return None if None in numbers else [number or 0 for number in numbers]
    if any(grouped) and any(re.search(r"[.,][0-9]{0,2}$|[0-9]{4}", text) for text in texts):
        raise refuse(grouped.index(True), "may have decimals or thousands")
    for at, text in enumerate(texts):
        if grouped[at]:
            numbers[at] = int(re.sub("[., '’]", "", text))
        elif _ROUNDED.fullmatch(text):
            raise refuse(at, "may have lost digits in a spreadsheet")
    return [number or 0 for number in numbers]


def network_of_ids(edges: Ints, n_nodes: int, labels: Any) -> Network:
    edges = edges.astype(np.int32 if n_nodes <= 2**31 else np.int64, copy=False)
    net = Network(edges, n_nodes, labels=labels)
    net._direction_known = False
    return net
