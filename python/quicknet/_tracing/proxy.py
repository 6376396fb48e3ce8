"""What a traced function holds in place of a real value."""

from typing import Any


class Proxy:
    """It has no attribute of its own: every name goes to the `attribute` method of its inside.

    Python finds the operators on the class, and so passes this by.
    """

    __slots__ = ("inside",)
    #: Makes numpy's numbers leave their operators to this class.
    __array_ufunc__ = None

    def __init__(self, inside: object) -> None:
        self.inside = inside

    def __getattribute__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return inside(self).attribute(name)


def inside(proxy: object) -> Any:
    return object.__getattribute__(proxy, "inside")
