"""Limit degree laws, as the number of nodes grows without bound. Needs scipy.

Let c be the total mass over the number of preferential draws so far. In the limit, a node of degree
k and mass f(k) goes on to degree k + 1 with probability f(k) / (f(k) + c). For an affine f, c has a
closed form and the tail is a power law. For a sublinear f, c is the fixed point at which the nodes
receive as many edges as are drawn.
"""

from ._errors import NoTheoryError
from ._law import DegreeLaw, degree_law, degree_shares, tail_exponent

__all__ = ["DegreeLaw", "NoTheoryError", "degree_law", "degree_shares", "tail_exponent"]

for _name in __all__:
    globals()[_name].__module__ = __name__
