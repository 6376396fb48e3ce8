"""Groups of nodes, and the affinity between them."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks as check
from .._base.types import Floats, Members
from .._base.value import Value

MOST_GROUPS = 256


class Groups(Value):
    """Puts each node in a group, and makes edges between some groups likelier than others.

    Parameters
    ----------
    affinity : square matrix
        ``affinity[a][b]`` multiplies the mass for an edge from group a to group b. There may be up
        to 256 groups, numbered from 0.
    shares : array, optional
        The probability that a node is in each group. By default they are equal.
    members : array, optional
        The group of each of the n nodes, in place of `shares`.
    """

    affinity: Floats
    shares: Floats | None
    members: Members | None

    def __init__(
        self,
        affinity: ArrayLike,
        shares: ArrayLike | None = None,
        *,
        members: ArrayLike | None = None,
    ) -> None:
        matrix = square_matrix("affinity", affinity)
        if len(matrix) > MOST_GROUPS:
            raise ValueError(f"there can be at most {MOST_GROUPS} groups, got {len(matrix)}")
        if members is not None and shares is not None:
            raise ValueError("give shares or members, not both: members leaves nothing to draw")
        self._set(
            affinity=matrix,
            shares=_shares(shares, len(matrix)) if members is None else None,
            members=None if members is None else as_members("members", members, len(matrix)),
        )


def checked_groups(groups: object) -> Groups | None:
    if not isinstance(groups, Groups | None):
        raise TypeError(
            f"groups must be Groups(affinity, shares) or None, got {check.show(groups)}"
        )
    return groups


def checked_reciprocity(value: Any, groups: Groups | None) -> float | Floats:
    if not isinstance(value, list | tuple) and not np.ndim(value):
        return check.probability("reciprocity", value)
    if groups is None:
        raise ValueError("reciprocity can be a matrix only with groups: give a number, or groups=")
    matrix = square_matrix("reciprocity", value)
    if matrix.shape != groups.affinity.shape:
        raise ValueError(
            f"reciprocity must have the shape of the affinity, {groups.affinity.shape}, "
            f"got {matrix.shape}"
        )
    check.every("reciprocity must be in [0, 1]", matrix, matrix <= 1)
    return matrix


def square_matrix(name: str, value: Any) -> Floats:
    """A read-only copy, of finite numbers that are not negative."""
    expected = "a square matrix of numbers, with a row and a column per group"
    matrix = check.numeric_array(name, value, expected).astype(np.float64, order="C")
    if matrix.ndim != 2 or not 0 < len(matrix) == matrix.shape[1]:
        raise ValueError(f"{name} must be {expected}, got shape {matrix.shape}")
    check.every(
        f"{name} must be finite and not negative", matrix, (matrix >= 0) & (matrix < np.inf)
    )
    matrix.flags.writeable = False
    return matrix


def as_members(name: str, value: Any, count: int = MOST_GROUPS) -> Members:
    """A read-only copy."""
    is_mask = getattr(value, "dtype", None) == np.bool_
    array = (
        np.asarray(value)
        if is_mask
        else check.numeric_array(name, value, "an array of group numbers")
    )
    if array.ndim != 1:
        raise ValueError(f"{name} must have one group per node, got shape {array.shape}")
    is_whole = array.dtype.kind != "f" or array == np.floor(array)
    check.every(
        f"{name} must be whole numbers from 0 to {count - 1}",
        array,
        (array >= 0) & (array <= count - 1) & is_whole,
    )
    members = array.astype(np.uint8)
    members.flags.writeable = False
    return members


def _shares(value: Any, count: int) -> Floats:
    shares = check.reals("shares", [1 / count] * count if value is None else value)
    if len(shares) != count:
        raise ValueError(f"the affinity has {count} groups, but there are {len(shares)} shares")
    check.every("shares must be in [0, 1]", shares, (shares >= 0) & (shares <= 1))
    # The tolerance admits shares that were rounded to single precision.
    if not math.isclose(shares.sum(), 1, rel_tol=1e-6):
        raise ValueError(f"shares must sum to 1, got a sum of {shares.sum():.10g}")
    return shares
