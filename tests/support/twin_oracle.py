"""Every outcome of a tiny twin with its probability, straight from the rule in docs/twins.md.

It shares no code with the library. An outcome is the sorted edges, without their times.
"""

import itertools
import math
from collections import Counter, defaultdict
from typing import NamedTuple

from scipy import stats


class Node(NamedTuple):
    district: int
    cell: int
    period: int
    older: int
    wanted: int
    loops: int
    #: In its ward, and the nodes there.
    seat: int
    seats: int


def law(model, n):
    outcomes, shares = defaultdict(float), link_shares(model)
    for (nodes, due), p in populations(model, n, shares):
        for order, q in births(nodes):
            for edges, r in Run(model, shares, order, due).outcomes().items():
                loops = [(v, v) for v, node in enumerate(order) for _ in range(node.loops)]
                outcomes[tuple(sorted([*edges, *loops]))] += p * q * r
    return outcomes


def link_shares(model):
    counts, totals = Counter(), Counter()
    for young, old, _, _, count in model.pairs.tolist():
        counts[young, old] += count
        totals[young] += count
    return {link: count / totals[link[0]] for link, count in counts.items()}


def populations(model, n, shares):
    listed = [row[:5] for row in model.nodes.tolist() for _ in range(row[5])]
    districts = max(1, math.floor(n / len(listed) + 0.5))
    wards, due = [], {}
    for district in range(districts):
        size = (n + district) // districts
        rows = [
            listed[min(math.ceil(i * len(listed) / size), len(listed) - 1)] for i in range(size)
        ]
        for (young, old), share in shares.items():
            older = sum(min(row[2], n - 1) for row in rows if row[0] == young)
            due[district, young, old] = share * older
        for cell in {row[0] for row in rows}:
            asked = sum(it for (own, _, old), it in due.items() if (own, old) == (district, cell))
            own = [row for row in rows if row[0] == cell]
            orders = itertools.permutations(own)
            wards.append([ring(it, district, math.ceil(asked - 1e-6), n) for it in orders])
    each = Counter(tuple(itertools.chain(*it)) for it in itertools.product(*wards))
    return [((nodes, due), count / each.total()) for nodes, count in each.items()]


def ring(rows, district, asked, n):
    offered = [0, *itertools.accumulate(row[3] for row in rows)]
    granted = [it * asked // max(offered[-1], 1) for it in offered]
    wanted = [min(b - a, n - 1) for a, b in itertools.pairwise(granted)]
    return [
        Node(district, *row[:2], min(row[2], n - 1), wanted[seat], row[4], seat, len(rows))
        for seat, row in enumerate(rows)
    ]


def births(nodes):
    keys = sorted({(it.period, it.district) for it in nodes})
    periods = [[it for it in nodes if (it.period, it.district) == key] for key in keys]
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
        found = defaultdict(float)
        for pairs, p in states.items():
            rows = [(v, u, *self.model.pairs[row][2:4]) for v, u, row in pairs]
            edges = [[(v, u)] * forth + [(u, v)] * back for v, u, forth, back in rows]
            found[tuple(sorted(itertools.chain(*edges)))] += p
        return found

    def turn(self, pairs, v, born):
        missing = self.nodes[v].older - sum(pair[0] == v for pair in pairs)
        for u, p in self.pick(pairs, v, born, missing - 1).items() if missing else [(None, 1)]:
            if u is None:
                yield pairs, p
                continue
            for row, q in self.deal(pairs, self.nodes[v].cell, self.nodes[u].cell):
                yield from ((it, p * q * r) for it, r in self.turn((*pairs, (v, u, row)), v, born))

    def deal(self, pairs, *link):
        table = self.model.pairs.tolist()
        left = Counter({at: row[4] for at, row in enumerate(table) if tuple(row[:2]) == link})
        dealt = [row for _, _, row in pairs if row in left]
        left -= Counter(dealt[len(dealt) - len(dealt) % left.total() :])
        return [(row, count / left.total()) for row, count in left.items()]

    def pick(self, pairs, v, born, later):
        nodes, me = self.nodes, self.nodes[v]

        def partners(w):
            return [a + b - w for a, b, _ in pairs if w in (a, b)]

        def due(cell):
            made = [(nodes[a].district, nodes[a].cell, nodes[b].cell) for a, b, _ in pairs]
            link = me.district, me.cell, cell
            return self.due.get(link, 0) - made.count(link)

        is_open = {
            u
            for u in range(born)
            if u != v and u not in partners(v) and sum(it[1] == u for it in pairs) < nodes[u].wanted
        }

        def best(chances, count):
            costs = {
                u: abs(len(is_open.intersection(partners(u))) - later)
                - 2 * len({*partners(u)} & {*partners(v)})
                for u in chances
            }
            for u, p in chances.items():
                same, worse = (
                    sum(q for w, q in chances.items() if holds(costs[w], costs[u]))
                    for holds in (int.__eq__, int.__gt__)
                )
                yield u, p / same * ((same + worse) ** count - worse**count)

        ends = defaultdict(float)
        for w in partners(v):
            for u in partners(w):
                if u in is_open and due(nodes[u].cell) > 1e-3:
                    ends[u] += 1 / len(partners(v)) / len(partners(w))
        hit, closure = sum(ends.values()), self.model.closure[me.cell]
        found = defaultdict(float)
        for count in range(1, 17) if ends else ():
            for u, p in best({u: p / hit for u, p in ends.items()}, min(count, 4)):
                found[u] += closure * stats.binom.pmf(count, 16, hit) * p
        districts = 1 + max(it.district for it in nodes)
        for district in range(districts):
            there = self.model.spread / districts + (1 - self.model.spread) * (
                district == me.district
            )
            own = [u for u, node in enumerate(nodes) if node.district == district]
            wanted = {u: nodes[u].wanted - sum(it[1] == u for it in pairs) for u in own}
            chances = self.strangers(me, wanted, is_open, due)
            for count, p in [(1, 1 - closure), (4, closure * (1 - hit) ** 16)]:
                for u, q in best(chances, count) if chances else [(None, 1)]:
                    found[u] += there * p * q
        return {u: p for u, p in found.items() if p > 0}

    def strangers(self, me, wanted, is_open, due):
        nodes, chances, rings, weights = self.nodes, defaultdict(float), {}, {}
        for (young, cell), share in self.shares.items():
            units = [u for u in wanted if nodes[u].cell == cell for _ in range(wanted[u])]
            if young == me.cell and (ring := [u for u in units if u in is_open]):
                rings[cell] = sorted(ring, key=lambda u: nodes[u].seat)
                rows = [row for row in self.model.pairs if tuple(row[:2]) == (young, cell)]
                edges = sum((it[2] + it[3]) * it[4] for it in rows) / sum(it[4] for it in rows)
                weights[cell] = (max(due(cell), 0) * edges + share / 64) * len(ring) / len(units)
        for cell, units in rings.items():
            start = sum(nodes[u].seat < me.seat * nodes[u].seats // me.seats for u in units)
            for way in range(len(units)):
                near, far = (min(2 * it / len(units), 1) for it in (way, way + 1))
                share = far ** (1 / self.model.locality) - near ** (1 / self.model.locality)
                for at in (start + way, start - 1 - way) if share else ():
                    chances[units[at % len(units)]] += (
                        share / 2 * weights[cell] / sum(weights.values())
                    )
        return chances
