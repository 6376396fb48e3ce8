"""Every outcome of a tiny twin with a hub growth, straight from the rule in docs/twin-rule.md.

It shares no code with the library. Each node must have a period of its own, and each pair one edge.
"""

import itertools
import json
import math
from collections import Counter, defaultdict

import twin_oracle


def law(model, replicas, copies):
    private, outcomes = json.loads(model.private or "{}"), defaultdict(float)
    one = replica_law(model, private, replicas * copies > 1)
    for drawn in itertools.product(one.items(), repeat=replicas):
        chance = math.prod(p for _, p in drawn)
        pairs = [(r, *pair) for r, (own, _) in enumerate(drawn) for pair in own]
        degrees = Counter(rank for pair in pairs for rank in pair[1:3])
        hubs = sorted(degrees, key=lambda rank: (-degrees[rank], rank))
        assert len(hubs) <= 8
        each = [ids_at(rank, pairs, hubs, model, replicas, copies).items() for rank in hubs]
        for chosen in itertools.product(*each):
            ids = dict(itertools.chain(*(own for own, _ in chosen)))
            edges = [
                it for at in range(len(pairs)) for it in zip(ids[at, 0], ids[at, 1], strict=True)
            ]
            outcomes[tuple(sorted(edges))] += chance * math.prod(p for _, p in chosen)
    return outcomes


def replica_law(model, private, has_pieces):
    """Its pairs in order, each as its two ranks and the first pair of its piece."""
    found = defaultdict(float)
    for nodes, made, p in twin_oracle.matchings(model, int(model.nodes[:, -1].sum())):
        sizes = [private["sizes"][it.block] if "sizes" in private else 1 for it in nodes]
        ranks = [range(sum(sizes[:v]), sum(sizes[: v + 1])) for v in range(len(nodes))]
        for matched, q in with_copied_pairs(nodes, [it[:2] for it in made]):
            if private.get("is_acyclic"):
                matched = [(max(it), min(it)) for it in matched]
            pairs = [(a, b) for own in ranks for a in own for b in own if b < a]
            pairs += [it for v, u in matched for it in itertools.product(ranks[v], ranks[u])]
            for pieces, r in pieces_of(pairs, private.get("lasting", 1) * has_pieces):
                found[tuple((*a, b) for a, b in zip(pairs, pieces, strict=True))] += p * q * r
    return {pairs: p for pairs, p in found.items() if p}


def with_copied_pairs(nodes, made):
    trials = []
    for v, node in enumerate(nodes):
        if options := [(v, u) for w, u in made if nodes[w].block == node.block]:
            trials += [options] * (node.older - sum(w == v for w, _ in made))
    for copied in itertools.product(*trials):
        pairs = list(made)
        for v, u in copied:
            if v != u and {v, u} not in map(set, pairs):
                pairs.append((v, u))
        yield pairs, 1 / math.prod(map(len, trials))


def pieces_of(pairs, lasting):
    triples = itertools.combinations(range(len(pairs)), 3)
    triangles = [it for it in triples if len({v for at in it for v in pairs[at]}) == 3 and lasting]
    for holds in itertools.product([True, False], repeat=len(triangles)):
        pieces = list(range(len(pairs)))
        for triangle in itertools.compress(triangles, holds):
            joined = {pieces[at] for at in triangle}
            pieces = [min(joined) if it in joined else it for it in pieces]
        yield pieces, math.prod(lasting if it else 1 - lasting for it in holds)


def ids_at(rank, pairs, hubs, model, replicas, copies):
    """The ids that each pair's end at this rank has in its copies, with their chance."""
    corners, found = defaultdict(list), defaultdict(float)
    for at, (replica, *ends, piece) in enumerate(pairs):
        if rank in ends:
            side = ends.index(rank)
            corners[replica, piece].append((at, side, ends[1 - side]))
    corners, nodes = dict(sorted(corners.items())), replicas * copies
    maps = [(a, b) for a in range(nodes) if math.gcd(a, nodes) == 1 for b in range(nodes)]
    first = firsts_of_runs(hubs.index(rank), len(hubs), nodes, model.hub_growth)
    shifts = [model.spread / copies + (1 - model.spread) * (it == 0) for it in range(copies)]
    for owners, p in mixings(corners, model.spread * (replicas > 1)):
        kept = {}
        ends = [(end, owners[key]) for key, own in corners.items() for end in own]
        for (at, _, _), owner in sorted(ends, key=lambda it: (max(it[0][2], rank), it[0][0])):
            kept.setdefault(owner, at)
        for (a, b), *shifted in itertools.product(maps, *[range(copies)] * len(corners)):
            ids = []
            for (key, own), shift in zip(corners.items(), shifted, strict=True):
                places = [
                    (a * (owners[key] * copies + (i + shift) % copies) + b) % nodes
                    for i in range(copies)
                ]
                for at, side, other in own:
                    merges = hubs.index(rank) < hubs.index(other) and kept[owners[key]] != at
                    ids.append(
                        (
                            (at, side),
                            tuple(rank * nodes + (first[it] if merges else it) for it in places),
                        )
                    )
            found[tuple(ids)] += p / len(maps) * math.prod(shifts[it] for it in shifted)
    return found


def firsts_of_runs(place, hubs, nodes, growth):
    first = []
    for run in range(nodes):
        length = (nodes * (place + 1) / (hubs * run + place + 1)) ** growth
        first += [len(first)] * max(1, math.floor(length + 0.5))
    return first


def mixings(corners, spread):
    """The replica that each corner ends in."""

    def size(key):
        return sum(side == 0 for _, side, _ in corners[key]), len(corners[key])

    def is_allowed(owners):
        seen = [(owners[key], other) for key, own in corners.items() for _, _, other in own]
        return len(seen) == len(set(seen))

    for moves in itertools.product([True, False], repeat=len(corners)):
        if chance := math.prod(spread if it else 1 - spread for it in moves):
            moving = list(itertools.compress(corners, moves))
            later = [
                [it for it in moving[at:] if size(it) == size(key)] for at, key in enumerate(moving)
            ]
            for others in itertools.product(*later):
                owners = {key: key[0] for key in corners}
                for key, other in zip(moving, others, strict=True):
                    swapped = owners | {key: owners[other], other: owners[key]}
                    owners = swapped if is_allowed(swapped) else owners
                yield owners, chance / math.prod(map(len, later))
