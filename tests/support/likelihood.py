"""The log-likelihood of a network with times, straight from docs/likelihood.md.

It shares no code with the library.
"""

import math
from collections import Counter, defaultdict


def move_chance(move, rows, directed, source, target):
    """None if the move is not open."""
    if move == "triad":
        near = defaultdict(set)
        for u, v in rows:
            near[u] |= {v} - {u}
            near[v] |= {u} - {v}
        onward = [near[middle] - {source} for middle in near[source]]
        return (
            sum((target in it) / len(it) for it in onward if it) / len(onward) if onward else None
        )
    ends = [v for u, v in rows if u == source] if move == "repeat" else []
    if move == "reply" or not directed:
        ends += [u for u, v in rows if v == source and (directed or u != v)]
    return ends.count(target) / len(ends) if ends else None


def events(net, direction, moves=(), *, clock=False, by_idle=False, between=(-math.inf, math.inf)):
    """For each scored row: the degree and age of each candidate, and the ways that the row came
    about.

    A way has any end that the preference drew alone, and then any pick: a source, its target, and
    the chances of the open moves.
    """
    timed = sorted(zip(net.times.tolist(), net.edges.tolist(), strict=True), key=lambda it: it[0])
    born = {}
    for time, (source, target) in timed:
        born |= {v: time for v in (target, source) if v not in born}
    if net.node_times is not None:
        own = net.node_times.tolist()
        born = {v: own[v] for v in born if born[v] == own[v]} | dict(enumerate(own))
    order, counted = sorted(born, key=born.get), {"in": [1], "total": [0, 1]}[direction]
    for at, (now, (source, target)) in enumerate(timed):
        if not between[0] <= now <= between[1]:
            continue
        present = [v for v in order if born[v] < now]
        gains = [(time, row[end]) for time, row in timed if time < now for end in counted]
        since = born if clock else {v: rank for rank, v in enumerate(order)}
        if by_idle:
            newest = {time: sum(it <= time for it in born.values()) - 1 for time, _ in gains}
            since = since | {v: time if clock else newest[time] for time, v in gains}
        degrees = Counter(v for _, v in gains)
        among = {v: (degrees[v], (now if clock else len(present)) - since[v]) for v in present}

        def pick(u, v, rows=tuple(row for _, row in timed[:at])):
            chances = {it: move_chance(it, rows, net.directed, u, v) for it in moves}
            return u, v, {move: it for move, it in chances.items() if it is not None}

        if net.directed:
            first = source if direction == "total" and source in among else None
            ways = [(first, pick(source, target) if target in among else None)]
        else:
            pairs = [(u, v) for u, v in [(source, target), (target, source)] if v in among]
            ways = [(u if u in among else None, pick(u, v)) for u, v in pairs]
        yield among, ways


def log_likelihood(rows, mass, shares=None, affinity=lambda source, target: 1):
    """`rows` are those of `events`, and `mass` is of a node, its degree and its age."""
    shares, logs = shares or {"preference": 1}, []
    for among, ways in rows:
        masses, chances = {v: mass(v, *it) for v, it in among.items()}, []
        for first, pick in ways:
            chances.append(1 if first is None else masses[first] / math.fsum(masses.values()))
            if pick is not None:
                source, target, by_move = pick
                total = math.fsum(it * affinity(source, v) for v, it in masses.items())
                own = by_move | {"preference": masses[target] * affinity(source, target) / total}
                chances[-1] *= sum(shares[it] * own[it] for it in own) / sum(map(shares.get, own))
        logs += [math.log(sum(chances) / len(chances))] if chances else []
    return math.fsum(logs)
