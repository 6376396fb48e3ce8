"""Every outcome of a tiny run with its probability, straight from the rules in docs/models.md.

It shares no code with the library, and reads only the public attributes of a model.
"""

import functools
import itertools
import math
from collections import defaultdict
from decimal import Decimal

import numpy as np

import quicknet as qn


class Past(tuple):
    """The rows before the step at the time `now`.

    `times` has for each the time of its step, and the time from which its ends are idle. `born` has
    that of each node.
    """

    def __new__(cls, rows, times, born, now, window):
        self = super().__new__(cls, rows)
        self.times, self.born, self.now = times, born, now
        self.window = math.inf if window is None else window
        return self


def time_of(clock, step, last=None):
    """`last` is the time from which a `Clock` goes on."""
    if not isinstance(clock, qn.Clock):
        return float(clock[step])
    start = clock.start if last is None else last
    rate = clock.rate * math.exp(clock.growth * (start - clock.start))
    rise = math.log1p(clock.growth * step / rate) / clock.growth if clock.growth else step / rate
    return start + rise


def opening(clock, first, rows, initial):
    """The times of the first rows and nodes, and any time at which they end."""
    if getattr(initial, "times", None) is None:
        if clock is None:
            return ((first - 1,) * 2,) * len(rows), tuple(range(first)), None
        born = [time_of(clock, 0 if isinstance(clock, qn.Clock) else v) for v in range(first)]
        return ((born[-1],) * 2,) * len(rows), tuple(born), None
    times = initial.times.tolist()
    named = [(times[at], v) for at in np.argsort(times, kind="stable") for v in rows[at][1::-1]]
    born = (
        [min(time for time, v in named if v == node) for node in range(first)]
        if (initial.node_times is None)
        else initial.node_times.tolist()
    )
    if clock is not None:
        return tuple((time, time) for time in times), tuple(born), max(*times, *born)
    order = sorted(
        range(first), key=lambda v: (born[v], [*named, (born[v], v)].index((born[v], v)))
    )
    counts = [(sum(it < time for it in born), sum(it <= time for it in born) - 1) for time in times]
    return tuple((max(it), it[1]) for it in counts), tuple(map(order.index, range(first))), None


def law(model, n, initial=None):
    """Maps each possible tuple of (source, target, weight) rows to its probability.

    An initial network has a history if it has times.
    """
    if isinstance(initial, qn.Network):
        weights = [1.0] * initial.n_edges if initial.weights is None else initial.weights
        start = tuple((*pair, w) for pair, w in zip(initial.edges.tolist(), weights, strict=True))
        first = initial.n_nodes
    else:
        start = tuple((*pair, 1.0) for pair in initial or ())
        first = 1 + max((max(edge[:2]) for edge in start), default=0)
    is_attachment, clock = isinstance(model, qn.Price | qn.BarabasiAlbert), model.clock
    times, born, last = opening(clock, first, start, initial)
    states, outcomes = {(start, times, born): 1.0}, defaultdict(float)
    numbers = itertools.count(1 if isinstance(clock, qn.Clock) else first)
    while states:
        following, number = defaultdict(float), next(numbers)
        for (edges, times, born), chance in states.items():
            if (nodes := len(born)) == n:
                outcomes[edges] += chance
                continue
            now = nodes if clock is None else time_of(clock, number, last)
            edges = Past(edges, times, born, now, model.window)
            if is_attachment:
                step = list(attachment_step(model, nodes, edges, nodes - first))
                if p := getattr(model, "edge_steps", 0):
                    step = [(state, (1 - p) * q) for state, q in step]
                    step += [(state, p * q) for state, q in edge_step(model, nodes, edges)]
            else:
                step = list(mixed_step(model, nodes, edges))
            # Under a clock, a step that adds nothing still takes its time.
            for (after, rows), p in without_idling(step, (nodes, edges)) if clock is None else step:
                own = (now, after - 1 if clock is None else now)
                later = (*times, *[own] * (len(rows) - len(edges)))
                following[tuple(rows), later, (*born, now)[:after]] += chance * p
        # Runs of edge steps have no end. The tests pool what is cut here with other rare outcomes.
        states = {state: p for state, p in following.items() if p > 4e-5}
    return outcomes


def without_idling(step, state):
    idle = sum(p for other, p in step if other == state)
    return [(other, p / (1 - idle)) for other, p in step if other != state]


def own(parameter, node):
    return float(parameter[node]) if isinstance(parameter, np.ndarray) else parameter


def as_python(text, **names):
    return eval(text.replace("^", "**"), vars(math) | names)


def mass(preference, node, nodes, edges, view):
    """A Decimal, which does not underflow."""
    timed = list(zip(edges, edges.times, strict=True))
    seen = [row for row, (made, _) in timed if made >= edges.now - edges.window]
    into = sum(w for _, target, w in seen if target == node)
    out = sum(w for source, _, w in seen if source == node)
    k = {"in": into, "out": out, "total": into + out}[view]
    k = int(k) if k == int(k) else k
    if isinstance(preference, qn.Joint):
        value = preference.function(into, out)
    elif isinstance(preference, qn.Formula):
        fitness = own(preference.fitness, node)
        value = as_python(preference.text, k=k, k_in=into, k_out=out, fitness=fitness)
    elif isinstance(preference, qn.Custom):
        more = [] if preference.fitness is None else [own(preference.fitness, node)]
        value = preference.function(k, *more)
    else:
        terms = getattr(preference, "coefficients", {getattr(preference, "exponent", 1): 1})
        total = sum(coefficient * k**power for power, coefficient in terms.items())
        value = own(preference.scale, node) * total + own(preference.fitness, node)
    aging, age = preference.aging, edges.now - edges.born[node]
    if isinstance(aging, qn.PowerAging):
        factor = Decimal(age) ** Decimal(-aging.beta)
    elif isinstance(aging, qn.ExponentialAging):
        factor = Decimal(-age / aging.tau).exp()
    elif isinstance(aging, str):
        other = {"in": "k_out", "out": "k_in"}.get(view, "")
        is_joint = isinstance(preference, qn.Joint) or other in getattr(preference, "text", "")
        ends = (0, 1) if is_joint or view == "total" else (int(view == "in"),)
        gains = [since for row, (_, since) in timed if node in [row[end] for end in ends]]
        factor = Decimal(
            as_python(aging, age=age, idle=edges.now - max(gains, default=edges.born[node]))
        )
    else:
        factor = Decimal(1 if aging is None else aging(age))
    return Decimal(float(value)) * factor


def by_groups(model, value, source, target):
    return float(value[model.groups.members[source]][model.groups.members[target]])


def affinity(model, source=None, target=None):
    """The factor of each node as the end that is not given."""
    if model.groups is None:
        return lambda node: 1
    matrix = model.groups.affinity
    if target is None:
        return lambda node: by_groups(model, matrix, source, node)
    return lambda node: by_groups(model, matrix, node, target)


def draw(preference, candidates, nodes, edges, view, factor=lambda node: 1):
    if len(candidates) == 1:
        return [(candidates[0], 1.0)]
    masses = [
        mass(preference, node, nodes, edges, view) * Decimal(factor(node)) for node in candidates
    ]
    if not any(masses):
        masses = [1] * len(masses)
    shares = [float(each / sum(masses)) for each in masses]
    return [(node, share) for node, share in zip(candidates, shares, strict=True) if share > 0]


@functools.cache
def values(distribution):
    """The values of a number or of a finite discrete scipy distribution, with their chances."""
    if isinstance(distribution, int | float):
        return [(distribution, 1.0)]
    low, high = distribution.support()
    return [(int(low + i), float(distribution.pmf(low + i))) for i in range(int(high - low) + 1)]


def link(model, edges, source, target):
    weights = values(1.0 if model.weights is None else model.weights)
    reverse = getattr(model, "reciprocity", 0)
    if isinstance(reverse, np.ndarray):
        reverse = by_groups(model, reverse, source, target)
    if source == target or (not model.multi_edges and has_edge(edges, target, source)):
        reverse = 0
    for weight, p in weights:
        longer = (*edges, (source, target, weight))
        yield longer, p * (1 - reverse)
        for back, q in weights if reverse else ():
            yield (*longer, (target, source, back)), p * reverse * q


def has_edge(edges, source, target):
    return any(edge[:2] == (source, target) for edge in edges)


def targets(model, nodes, edges, m, chosen=(), last=None):
    if not model.multi_edges and m >= nodes:
        yield tuple(range(nodes)), 1.0
        return
    if len(chosen) == m:
        yield chosen, 1.0
        return
    linked = {*chosen, *(end for edge in edges for end in edge[:2])}
    if not getattr(model, "isolated_nodes", True) and (waiting := {*range(nodes)} - linked):
        yield from targets(model, nodes, edges, m, (*chosen, min(waiting)))
        return
    around = {u + v - last for u, v, _ in edges if last in (u, v)} - set(chosen)
    triad = getattr(model, "triad", 0) if around else 0
    options = [(node, last, triad / len(around)) for node in around]
    candidates = [node for node in range(nodes) if model.multi_edges or node not in chosen]
    view = "in" if isinstance(model, qn.Price) else "total"
    drawn = draw(model.preference, candidates, nodes, edges, view, affinity(model, source=nodes))
    options += [(node, node, (1 - triad) * p) for node, p in drawn]
    for node, anchor, p in options:
        if p > 0:
            for rest, q in targets(model, nodes, edges, m, (*chosen, node), anchor):
                yield rest, p * q


def attachment_step(model, nodes, edges, step):
    given = model.m
    if isinstance(given, qn.Piecewise):
        given = given.pieces[max(start for start in given.pieces if start <= nodes)]
    for m, p in [(given[step], 1.0)] if isinstance(given, np.ndarray) else values(given):
        for chosen, q in targets(model, nodes, edges, m):
            grown = [(edges, p * q)]
            for target in chosen:
                grown = [
                    (e, a * b) for g, a in grown for e, b in link(model, g, nodes, target) if b
                ]
            yield from (((nodes + 1, each), chance) for each, chance in grown)


def edge_step(model, nodes, edges):
    def ends(*factor):
        return draw(model.preference, range(nodes), nodes, edges, "total", *factor)

    for first, p in ends():
        for second, q in ends(affinity(model, source=first)):
            is_repeat = has_edge(edges, first, second) or has_edge(edges, second, first)
            if first == second or (is_repeat and not model.multi_edges):
                yield (nodes, edges), p * q
            else:
                grown = link(model, edges, max(first, second), min(first, second))
                yield from (((nodes, each), p * q * r) for each, r in grown)


def mixed_step(model, nodes, edges):
    if isinstance(model, qn.Krapivsky):
        alpha, beta, gamma = model.p, 1 - model.p, 0
    else:
        alpha, beta, gamma = model.alpha, model.beta, model.gamma
    assert math.isclose(alpha + beta + gamma, 1)

    def heads(source):
        return draw(
            model.in_preference, range(nodes), nodes, edges, "in", affinity(model, source=source)
        )

    def tails(*factor):
        return draw(model.out_preference, range(nodes), nodes, edges, "out", *factor)

    pairs = [(nodes, target, alpha * p) for target, p in heads(nodes)]
    pairs += [(source, nodes, gamma * p) for source, p in tails(affinity(model, target=nodes))]
    pairs += [
        (source, target, beta * p * q) for source, p in tails() for target, q in heads(source)
    ]
    for source, target, p in filter(lambda pair: pair[2] > 0, pairs):
        after = max(nodes, source + 1, target + 1)
        is_loop, is_repeat = source == target, has_edge(edges, source, target)
        if (is_loop and not model.self_loops) or (is_repeat and not model.multi_edges):
            yield (nodes, edges), p
        else:
            yield from (((after, each), p * q) for each, q in link(model, edges, source, target))
