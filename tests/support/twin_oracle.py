"""Every outcome of a tiny twin with its probability, straight from the rule in docs/twin-rule.md.

It shares no code with the library. An outcome is the sorted edges, without their times.
"""

import itertools
import math
from collections import Counter, defaultdict
from typing import NamedTuple

from scipy import stats


class Node(NamedTuple):
    replica: int
    block: int
    period: int
    older: int
    wanted: int
    loops: int
    #: In its block, and the nodes there.
    position: int
    positions: int


def law(model, n):
    outcomes = defaultdict(float)
    for nodes, pairs, p in matchings(model, n):
        rows = [(v, u, *model.pairs[row][2:4]) for v, u, row in pairs]
        edges = [[(v, u)] * forth + [(u, v)] * back for v, u, forth, back in rows]
        loops = [(v, v) for v, node in enumerate(nodes) for _ in range(node.loops)]
        outcomes[tuple(sorted(itertools.chain(*edges, loops)))] += p
    return outcomes


def matchings(model, n):
    """The nodes in turn, their pairs in the order of their making, and the chance of both."""
    shares = block_pair_shares(model)
    for (nodes, due), p in populations(model, n, shares):
        for order, q in births(nodes):
            for pairs, r in Run(model, shares, order, due).outcomes().items():
                yield order, pairs, p * q * r


def block_pair_shares(model):
    counts, totals = Counter(), Counter()
    for young, old, _, _, count in model.pairs.tolist():
        counts[young, old] += count
        totals[young] += count
    return {block_pair: count / totals[block_pair[0]] for block_pair, count in counts.items()}


def populations(model, n, shares):
    listed = [row[:5] for row in model.nodes.tolist() for _ in range(row[5])]
    replicas = max(1, math.floor(n / len(listed) + 0.5))
    local_blocks, due = [], {}
    for replica in range(replicas):
        size = (n + replica) // replicas
        rows = [
            listed[min(math.ceil(i * len(listed) / size), len(listed) - 1)] for i in range(size)
        ]
        for (young, old), share in shares.items():
            older = sum(min(row[2], n - 1) for row in rows if row[0] == young)
            due[replica, young, old] = share * older
        for block in {row[0] for row in rows}:
            asked = sum(it for (own, _, old), it in due.items() if (own, old) == (replica, block))
            own = [row for row in rows if row[0] == block]
            orders = itertools.permutations(own)
            local_blocks.append([circle(it, replica, math.ceil(asked - 1e-6), n) for it in orders])
    each = Counter(tuple(itertools.chain(*it)) for it in itertools.product(*local_blocks))
    return [((nodes, due), count / each.total()) for nodes, count in each.items()]


def circle(rows, replica, asked, n):
    offered = [0, *itertools.accumulate(row[3] for row in rows)]
    granted = [it * asked // max(offered[-1], 1) for it in offered]
    wanted = [min(b - a, n - 1) for a, b in itertools.pairwise(granted)]
    return [
        Node(replica, *row[:2], min(row[2], n - 1), wanted[position], row[4], position, len(rows))
        for position, row in enumerate(rows)
    ]


def births(nodes):
    keys = sorted({(it.period, it.replica) for it in nodes})
    periods = [[it for it in nodes if (it.period, it.replica) == key] for key in keys]
    orders = list(itertools.product(*map(itertools.permutations, periods)))
    return [(list(itertools.chain(*order)), 1 / len(orders)) for order in orders]


class Run:
    """A state is the pairs so far, each of the picking node, the picked one and a row."""

    def __init__(self, model, shares, nodes, due):
        self.model, self.shares, self.nodes, self.due = model, shares, nodes, due

    def outcomes(self):
        states, n = {(): 1.0}, len(self.nodes)
        for turn in range(2 * n):
            following = defaultdict(float)
            for pairs, p in states.items():
                for later, q in self.turn(pairs, turn % n, min(turn, n)):
                    following[later] += p * q
            states = following
        return states

    def turn(self, pairs, v, born):
        missing = self.nodes[v].older - sum(pair[0] == v for pair in pairs)
        for u, p in self.pick(pairs, v, born, missing - 1).items() if missing else [(None, 1)]:
            if u is None:
                yield pairs, p
                continue
            for row, q in self.deal(pairs, self.nodes[v].block, self.nodes[u].block):
                yield from ((it, p * q * r) for it, r in self.turn((*pairs, (v, u, row)), v, born))

    def deal(self, pairs, *block_pair):
        table = self.model.pairs.tolist()
        left = Counter({at: row[4] for at, row in enumerate(table) if tuple(row[:2]) == block_pair})
        dealt = [row for _, _, row in pairs if row in left]
        left -= Counter(dealt[len(dealt) - len(dealt) % left.total() :])
        return [(row, count / left.total()) for row, count in left.items()]

    def pick(self, pairs, v, born, later):
        nodes, me = self.nodes, self.nodes[v]

        def neighbours(w):
            return [a + b - w for a, b, _ in pairs if w in (a, b)]

        def due(block):
            made = [(nodes[a].replica, nodes[a].block, nodes[b].block) for a, b, _ in pairs]
            block_pair = me.replica, me.block, block
            return self.due.get(block_pair, 0) - made.count(block_pair)

        is_open = {
            u
            for u in range(born)
            if u != v
            and u not in neighbours(v)
            and sum(it[1] == u for it in pairs) < nodes[u].wanted
        }

        def best(chances, count):
            costs = {
                u: abs(len(is_open.intersection(neighbours(u))) - later)
                - 2 * len({*neighbours(u)} & {*neighbours(v)})
                for u in chances
            }
            for u, p in chances.items():
                same, worse = (
                    sum(q for w, q in chances.items() if holds(costs[w], costs[u]))
                    for holds in (int.__eq__, int.__gt__)
                )
                yield u, p / same * ((same + worse) ** count - worse**count)

        ends = defaultdict(float)
        for w in neighbours(v):
            for u in neighbours(w):
                if u in is_open and due(nodes[u].block) > 1e-3:
                    ends[u] += 1 / len(neighbours(v)) / len(neighbours(w))
        hit, closure = sum(ends.values()), self.model.closure[me.block]
        found = defaultdict(float)
        for count in range(1, 17) if ends else ():
            for u, p in best({u: p / hit for u, p in ends.items()}, min(count, 4)):
                found[u] += closure * stats.binom.pmf(count, 16, hit) * p
        replicas = 1 + max(it.replica for it in nodes)
        for replica in range(replicas):
            there = self.model.spread / replicas + (1 - self.model.spread) * (replica == me.replica)
            own = [u for u, node in enumerate(nodes) if node.replica == replica]
            wanted = {u: nodes[u].wanted - sum(it[1] == u for it in pairs) for u in own}
            chances = self.at_random(me, wanted, is_open, due)
            for count, p in [(1, 1 - closure), (4, closure * (1 - hit) ** 16)]:
                for u, q in best(chances, count) if chances else [(None, 1)]:
                    found[u] += there * p * q
        return {u: p for u, p in found.items() if p > 0}

    def at_random(self, me, wanted, is_open, due):
        nodes, chances, circles, weights = self.nodes, defaultdict(float), {}, {}
        for (young, block), share in self.shares.items():
            units = [u for u in wanted if nodes[u].block == block for _ in range(wanted[u])]
            if young == me.block and (circle := [u for u in units if u in is_open]):
                circles[block] = sorted(circle, key=lambda u: nodes[u].position)
                rows = [row for row in self.model.pairs if tuple(row[:2]) == (young, block)]
                edges = sum((it[2] + it[3]) * it[4] for it in rows) / sum(it[4] for it in rows)
                weights[block] = (
                    (max(due(block), 0) * edges + share / 64) * len(circle) / len(units)
                )
        for block, units in circles.items():
            start = sum(
                nodes[u].position < me.position * nodes[u].positions // me.positions for u in units
            )
            for way in range(len(units)):
                near, far = (min(2 * it / len(units), 1) for it in (way, way + 1))
                share = far ** (1 / self.model.locality) - near ** (1 / self.model.locality)
                for at in (start + way, start - 1 - way) if share else ():
                    chances[units[at % len(units)]] += (
                        share / 2 * weights[block] / sum(weights.values())
                    )
        return chances
