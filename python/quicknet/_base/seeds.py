"""Seeds as plain ints, and the independent seeds that derive from one."""

import hashlib
import os

import numpy as np

from .checks import show
from .types import Seed


def resolve(seed: Seed) -> int:
    """An int that stands for `seed`. One that is made here fits a signed 64-bit column."""
    if type(seed) is int or (isinstance(seed, int | np.integer) and not isinstance(seed, bool)):
        if seed < 0:
            raise ValueError(f"seed must not be negative, got {show(seed)}")
        return int(seed)
    if seed is None:
        return int.from_bytes(os.urandom(8)) >> 1
    if isinstance(seed, np.random.SeedSequence):
        return int(seed.generate_state(1, np.uint64)[0]) >> 1
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**63))
    if isinstance(seed, np.random.RandomState):
        return int(seed.randint(2**63, dtype=np.int64))
    raise TypeError(
        f"seed must be an int, a SeedSequence, a Generator, a RandomState or None, got {show(seed)}"
    )


def resolve_shared(seed: Seed) -> int:
    """Like `resolve`, for separate calls that must agree on one network."""
    if seed is None or isinstance(seed, np.random.Generator | np.random.RandomState):
        raise ValueError(
            "all calls for one network need the same seed, so it must be an int or a SeedSequence, "
            f"got {show(seed)}"
        )
    return resolve(seed)


def derive(seed: int, *purpose: str | int) -> int:
    """A 128-bit seed, unrelated to `seed` and to that of any other purpose."""
    text = "/".join([hex(seed), *map(str, purpose)])
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=16).digest())
