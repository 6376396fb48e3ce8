"""The backend "quicknet" of networkx. networkx imports it when a call first asks for it.

Each function has the law of networkx's own. Where that cannot be had, it declines by raising
NotImplementedError. Arguments that are wrong, or leave nothing to grow, go to networkx's own code,
so the errors are its own.
"""

import math
import numbers
import random
from collections.abc import Callable
from functools import lru_cache, partial, wraps
from typing import Any

import networkx as nx
import numpy as np

from ._base.checks import is_number
from ._base.types import Ints
from ._models.barabasi_albert import BarabasiAlbert
from ._models.bases import RuleModel
from ._models.bollobas import Bollobas
from ._models.price import Price
from ._network import to_networkx
from ._network.network import Network
from ._parts.distributions import Empirical
from ._parts.preferences import Linear
from ._run.rule_job import RuleJob
from ._run.small import Shortcut, shortcut
from ._tracing import translate

_Generator = Callable[..., Any]
#: The calls of a kernel at each degree, unless it amounts to a formula.
_PROBES = 100


class _OddError(Exception):
    pass


def _expect(*conditions: object) -> None:
    if not all(conditions):
        raise _OddError


def _served(generator: _Generator) -> _Generator:
    @wraps(generator)
    def serve(*args: Any, **options: Any) -> Any:
        try:
            return generator(*args, **options)
        except _OddError:
            pass
        return getattr(nx, generator.__name__).orig_func(*args, **options)

    return serve


def _whole(value: Any) -> int:
    _expect(type(value) is int or (is_number(value) and isinstance(value, numbers.Integral)))
    return int(value)


def _real(value: Any) -> float:
    """Also of a fraction, and of a number of numpy, whose own arithmetic may overflow."""
    _expect(is_number(value))
    try:
        return float(value)
    except OverflowError:
        raise _OddError from None


def _limit(n: Any) -> int:
    """For a loop that goes on while there are fewer than n nodes."""
    _expect(type(n) is int or (is_number(n) and math.isfinite(n)))
    return math.ceil(n if type(n) is int else float(n))


def _seed(generator: Any) -> int:
    """networkx has turned any kind of seed into a generator, which this moves on."""
    return int(generator.random() * 2**53) << 53 | int(generator.random() * 2**53)


def _empty(create_using: Any, directed: bool) -> Any:
    """An instance is cleared, as networkx does it."""
    if create_using is None:
        return nx.DiGraph() if directed else nx.Graph()
    graph = create_using() if isinstance(create_using, type) else create_using
    _expect(isinstance(graph, nx.Graph) and not nx.is_frozen(graph))
    _expect(graph.is_directed() == directed, directed or not graph.is_multigraph())
    if graph is create_using:
        graph.clear()
    return graph


def _grow(model: RuleModel, n: int, seed: Any, initial: Any = None) -> Network:
    """networkx does not warn of isolated nodes."""
    if initial is None:
        return model.generate(n, seed=_seed(seed))
    job = RuleJob(model, n, _seed(seed), initial)
    job.said.add("isolated")
    return job.generate(None)


def _filled(graph: Any, n: int, edges: Ints) -> Any:
    to_networkx.fill(graph, n, edges, [], [])
    return graph


def _as_initial(graph: Any, directed: bool) -> Network:
    ids = {node: at for at, node in enumerate(graph)}
    return Network([(ids[u], ids[v]) for u, v in graph.edges()], len(ids), directed=directed)


def _extended(graph: Any, grown: Network, first_new: int) -> Any:
    """`graph` holds the start of what was grown. The new nodes are named from `first_new` on."""
    names = [*graph, *range(first_new, first_new + grown.n_nodes - len(graph))]
    is_bare = not any(data for _, data in graph.nodes(data=True)) and not any(
        edge[-1] for edge in graph.edges(data=True)
    )
    is_numbered = all(type(name) is int and name == at for at, name in enumerate(graph))
    is_plain = to_networkx.can_fill_directly(graph.__class__) and not graph.is_multigraph()
    if is_plain and is_bare and is_numbered and first_new == len(graph):
        (fresh := type(graph)()).graph.update(graph.graph)
        return _filled(fresh, grown.n_nodes, grown.edges)
    rows = grown.edges[grown._initial_edges :].tolist()
    graph.add_edges_from((names[u], names[v]) for u, v in rows)
    return graph


def _star(m: int) -> Network:
    return Network(np.column_stack([np.arange(1, m + 1), np.zeros(m)]), directed=False)


@lru_cache(16)
def _from_a_star(m: int) -> tuple[RuleModel, Shortcut | None]:
    return (model := BarabasiAlbert(m)), shortcut(model, _star(m))


def _attach(
    model: RuleModel, n: int, widest: int, seed: Any, initial: Any, create_using: Any
) -> Any:
    """From a star of `widest` edges, or from a copy of `initial`."""
    if initial is None:
        graph = _empty(create_using, False)
        return _filled(graph, n, _grow(model, n, seed, _star(widest)).edges)
    _expect(isinstance(initial, nx.Graph) and widest <= len(initial) < n)
    # networkx checks it, and then keeps the class of `initial`.
    _empty(create_using if isinstance(create_using, type | None) else type(create_using), False)
    start = _as_initial(initial, False)
    _expect(start.n_edges)
    if np.count_nonzero(start.degree) < widest:
        # networkx would look for them forever.
        raise nx.NetworkXError(f"initial_graph must have at least {widest} nodes with an edge")
    if any(is_number(node) and len(initial) <= node < n for node in initial):
        raise NotImplementedError("initial_graph has a node whose name a new one would get")
    grown = _grow(model, n, seed, start)
    return _extended(initial.copy(), grown, len(initial))


@_served
def barabasi_albert_graph(
    n: Any, m: Any, seed: Any = None, initial_graph: Any = None, *, create_using: Any = None
) -> Any:
    n, m = _limit(n), _whole(m)
    _expect(1 <= m < n)
    model, small = _from_a_star(m)
    if initial_graph is None and small and n <= small.most_nodes:
        graph = _empty(create_using, False)
        return _filled(graph, n, small.runs.grow(n, _seed(seed), None)[0])
    return _attach(model, n, m, seed, initial_graph, create_using)


@_served
def dual_barabasi_albert_graph(
    n: Any,
    m1: Any,
    m2: Any,
    p: Any,
    seed: Any = None,
    initial_graph: Any = None,
    *,
    create_using: Any = None,
) -> Any:
    n, m1, m2, p = _limit(n), _whole(m1), _whole(m2), _real(p)
    _expect(1 <= m1 < n, 1 <= m2 < n, 0 <= p <= 1)
    if p in (0, 1):
        # networkx then leaves `initial_graph` aside.
        return barabasi_albert_graph(n, m1 if p else m2, seed, create_using=create_using)
    model = BarabasiAlbert(m1 if m1 == m2 else Empirical([m1, m2], [p, 1 - p]))
    return _attach(model, n, max(m1, m2), seed, initial_graph, create_using)


def _from_isolated_nodes(model: RuleModel, n: int, m: int, seed: Any, create_using: Any) -> Any:
    graph, start = _empty(create_using, False), Network([], m, directed=False)
    return _filled(graph, n, _grow(model, n, seed, start).edges)


@_served
def extended_barabasi_albert_graph(
    n: Any, m: Any, p: Any, q: Any, seed: Any = None, *, create_using: Any = None
) -> Any:
    n, m, p, q = _limit(n), _whole(m), _real(p), _real(q)
    _expect(1 <= m < n, p + q < 1)
    if p or q:
        raise NotImplementedError("quicknet has no such steps between old nodes: p and q must be 0")
    return _from_isolated_nodes(BarabasiAlbert(m, Linear(1)), n, m, seed, create_using)


@_served
def powerlaw_cluster_graph(
    n: Any, m: Any, p: Any, seed: Any = None, *, create_using: Any = None
) -> Any:
    n, m, p = _limit(n), _whole(m), _real(p)
    _expect(1 <= m < n, 0 <= p <= 1)
    if p and m > 1:
        raise NotImplementedError("with triads, networkx's law depends on the order of a set")
    # The first nodes count one degree more than they have.
    model = BarabasiAlbert(m, Linear(1.0 * (np.arange(n) < m)))
    return _from_isolated_nodes(model, n, m, seed, create_using)


def _sole_answer(kernel: Callable[[int], Any], degree: int) -> Any:
    """networkx asks for each node at each step, and quicknet once for each degree.

    That is the same only if the answers never differ. Where they seldom do, it shows in the global
    generators, which then move with every call.
    """

    def generators() -> tuple[Any, ...]:
        _, keys, *rest = np.random.get_state()
        return random.getstate(), np.asarray(keys).tobytes(), *rest

    answers, states = [kernel(degree) for _ in range(_PROBES)], [generators()]
    while len(states) < 4 and len(set(states)) == len(states):
        answers.append(kernel(degree))
        states.append(generators())
    # NaN is for the run to refuse.
    differ = answers[0] == answers[0] and any(it != answers[0] for it in answers)
    if differ or len(set(states)) == 4:
        raise NotImplementedError("the kernel must be a function of the degree alone")
    return answers.pop()


@_served
def gn_graph(n: Any, kernel: Any = None, create_using: Any = None, seed: Any = None) -> Any:
    _expect((n := _whole(n)) > 2, kernel is None or callable(kernel))
    graph = _empty(create_using, True)
    try:
        # The newest node has degree 1, so the total mass is then never 0.
        _expect(kernel is None or kernel(1) > 0)
        if kernel is not None and not translate(kernel, (("k", int),)).expression:
            kernel = partial(_sole_answer, kernel)
        model = BarabasiAlbert(1) if kernel is None else BarabasiAlbert(1, kernel)
        edges = _grow(model, n, seed).edges
    except (ArithmeticError, LookupError, TypeError, ValueError):
        raise _OddError from None
    return _filled(graph, n, edges)


@_served
def gnr_graph(n: Any, p: Any, create_using: Any = None, seed: Any = None) -> Any:
    """A node is drawn as itself with 1 - p, and through each of its sources with p. The root is
    its own source."""
    n, p = _whole(n), _real(p)
    _expect(n > 1, 0 <= p <= 1)
    graph, model = _empty(create_using, True), Price(1, Linear(1 - p, scale=p))
    return _filled(graph, n, _grow(model, n, seed, [(0, 0)]).edges[1:])


@_served
def scale_free_graph(
    n: Any,
    alpha: Any = 0.41,
    beta: Any = 0.54,
    gamma: Any = 0.05,
    delta_in: Any = 0.2,
    delta_out: Any = 0,
    seed: Any = None,
    initial_graph: Any = None,
) -> Any:
    n = _limit(n)
    alpha, beta, gamma, delta_in, delta_out = map(_real, (alpha, beta, gamma, delta_in, delta_out))
    _expect(min(alpha, beta, gamma) > 0, abs(alpha + beta + gamma - 1) < 1e-9, alpha + beta < 1)
    _expect(delta_in >= 0, 0 <= delta_out < math.inf)
    if delta_in:
        raise NotImplementedError("with delta_in > 0, networkx lets a new source pick itself")
    model = Bollobas(alpha, beta, 1 - alpha - beta, Linear(0), Linear(delta_out))
    if initial_graph is None:
        _expect(n > 3)
        grown = _grow(model, n, seed, [(0, 1), (1, 2), (2, 0)])
        return _filled(nx.MultiDiGraph(), n, grown.edges)
    _expect(isinstance(initial_graph, nx.MultiDiGraph))
    _expect(len(initial_graph) < n, initial_graph.number_of_edges())
    grown = _grow(model, n, seed, _as_initial(initial_graph, True))
    names: list[Any] = [name for name in initial_graph if isinstance(name, numbers.Number)]
    numbered = [int(name.real) for name in names]
    # networkx grows this graph in place.
    return _extended(initial_graph, grown, max(numbered, default=-1) + 1)
