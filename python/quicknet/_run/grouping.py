"""The groups of a run's nodes."""

import numpy as np

from .._base import checks as check
from .._base import seeds
from .._base.types import Members
from .._network.network import Network
from .._parts.groups import Groups, as_members
from .drawing import Shares, draw
from .plan import GroupPlan
from .rule import Rule


def assign(
    groups: Groups, n: int, seed: int, initial: Network | None, threads: int | None
) -> Members:
    """The nodes of `initial` keep any groups that they have."""
    kept = np.empty(0, np.uint8)
    if initial is not None and initial.groups is not None:
        kept = as_members("the groups of initial", initial.groups, len(groups.affinity))
    if (members := groups.members) is not None:
        check.every(
            "members must start with the groups of initial", members, members[: len(kept)] == kept
        )
        return members
    assert groups.shares is not None
    members = draw(Shares(groups.shares), n, seeds.derive(seed, "groups"), threads)
    members[: len(kept)] = kept
    members.flags.writeable = False
    return members


def plan_groups(rule: Rule, members: Members | None) -> GroupPlan | None:
    """Without `members` it serves for an estimate."""
    if rule.groups is None:
        return None
    is_matrix = np.ndim(rule.reciprocities) and rule.reciprocity > 0
    return GroupPlan(
        np.empty(0, np.uint8) if members is None else members,
        rule.groups.affinity.ravel(),
        np.ravel(rule.reciprocities) / rule.reciprocity if is_matrix else np.empty(0),
    )
