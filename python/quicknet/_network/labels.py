"""What the nodes of a network are called, and the labels of nodes that grow onto it."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import checks as check
from .._base import memory
from .._base.lazy import lazy

#: Stands before the number of a new node, unless all labels are numbers.
PREFIX = "new-"
_NEW = re.compile(rf"{PREFIX}(\d{{1,17}})")
#: Of a short text in an array of objects.
_BYTES_PER_TEXT = 72


@dataclass(frozen=True, eq=False)
class Labels:
    """A label for each node. Those after the `given` ones follow a rule, and take no memory."""

    given: NDArray[Any]
    n_nodes: int

    @lazy
    def are_numbers(self) -> bool:
        """Whether all fit an int64."""
        if self.given.dtype.kind != "i":
            return False
        return int(self.given.max(initial=-1)) + self.n_nodes - len(self.given) < 2**63

    @lazy
    def first_new(self) -> int:
        """The number in the label of the first node after the given ones."""
        if self.are_numbers:
            return int(self.given.max(initial=-1)) + 1
        if len(self.given) == self.n_nodes:
            return 0
        taken = (_NEW.fullmatch(label) for label in self.given.tolist() if isinstance(label, str))
        return max([len(self.given), *(int(match[1]) + 1 for match in taken if match)])

    @property
    def are_ids(self) -> bool:
        return self.are_numbers and np.array_equal(self.given, np.arange(len(self.given)))

    @property
    def are_of_one_type(self) -> bool:
        """Whether all are whole numbers or all are text."""
        if self.are_numbers:
            return True
        types = {*map(type, self.given.tolist())}
        return types <= {str} or (types == {int} and len(self.given) == self.n_nodes)

    def of(self, nodes: NDArray[Any]) -> NDArray[Any]:
        is_new = nodes >= len(self.given)
        if not is_new.any():
            return np.asarray(self.given[nodes])
        labels = np.empty(nodes.shape, np.int64 if self.are_numbers else object)
        labels[~is_new] = self.given[nodes[~is_new]]
        numbers = nodes[is_new].astype(np.int64) - len(self.given) + self.first_new
        labels[is_new] = numbers if self.are_numbers else [f"{PREFIX}{k}" for k in numbers.tolist()]
        return labels

    def all(self) -> NDArray[Any]:
        if len(self.given) == self.n_nodes:
            return self.given
        size = self.n_nodes * (32 if self.are_numbers else 32 + _BYTES_PER_TEXT)
        memory.ensure(size, f"the labels of {self.n_nodes:.1e} nodes", "work with the ids")
        return self.of(np.arange(self.n_nodes))

    def texts(self) -> list[str]:
        """The given labels, as a file of text spells them."""
        return list(map(str, self.given.tolist()))


def refuse_shared(labels: list[Any], advice: str) -> None:
    """A table that names nodes by such labels would merge them."""
    try:
        if len(set(labels)) == len(labels):
            return
    except TypeError as error:
        raise ValueError(f"these labels cannot name nodes ({error}); {advice}") from None
    ((label, count),) = Counter(labels).most_common(1)
    raise ValueError(f"{count:,} nodes share the label {check.show(label)}; {advice}")
