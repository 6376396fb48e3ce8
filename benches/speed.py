"""``make bench``: quicknet against its peers and against itself, as Markdown tables."""

import argparse
import importlib.metadata
import importlib.util
import math
import re
import tempfile
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path

import handing_on
import jobs
import loading
from jobs import MODELS, Job
from measure import Result, measure_all, show, table

BA_PEERS = [
    name for name in ("networkit", "rustworkx", "kagen", "igraph") if importlib.util.find_spec(name)
]
HEAP = "Price, √k + 1, heap"
SMALL_WITH_FUNCTION = {
    "quicknet, √k + 1 as a lambda": False,
    "quicknet, a new lambda and model per call": True,
}
#: These use a second thread.
THREADED = [
    *list(MODELS)[:13],
    *(f"Krapivsky, {option}" for option in ("reciprocity", "no loops", "no multi-edges")),
    *filter(re.compile("per-node scale|aging|window|groups|edge steps|GLP").search, MODELS),
    "Krapivsky, k^1.1, Pareto fitness",
]
YARDSTICK = "igraph power=0.5"
GRAPHS = ("networkit", "rustworkx", "igraph")
#: Each with the job that it is compared with.
AFTERWARDS = {
    "`net.save`, CSV": ("save", "save"),
    "`net.save`, CSV with text labels": ("labels", "save"),
    "`numpy.savetxt`": ("savetxt", "save"),
    "`pyarrow.csv.write_csv`": ("write_csv", "save"),
    "`net.save`, CSV with gzip": ("gzip", ""),
    "`net.degree`": ("degree", ""),
    "`net.to_scipy()`": ("to_scipy", ""),
    "Krapivsky as a stream, against `generate`": ("stream", "Krapivsky"),
    "A shard of a 10¹²-edge network": ("shard", ""),
}

PEERS: dict[str, Callable[[], Job]] = {
    **{f"{name} BA": partial(jobs.barabasi_albert, name, jobs.EDGES // 5, 5) for name in BA_PEERS},
    "igraph bag": partial(jobs.igraph_price, implementation="bag"),
    YARDSTICK: partial(jobs.igraph_price, power=0.5),
    "igraph power=1.5": partial(jobs.igraph_price, power=1.5),
    "igraph recent degree": jobs.igraph_recent_degree,
    "networkx Krapivsky": partial(
        jobs.networkx, "scale_free_graph", 200_000, 0.2 - 1e-9, 0.8, 1e-9, 3.5, 1.8
    ),
    "networkx Bollobás": partial(jobs.networkx, "scale_free_graph", 460_000),
    "networkx Holme–Kim": partial(jobs.networkx, "powerlaw_cluster_graph", 200_000, 5, 0.5),
}
AGAINST = {
    "BA, m = 5": [f"{name} BA" for name in BA_PEERS],
    "Price, k + 1": ["igraph bag"],
    "Price, k^1.5 + 1": ["igraph power=1.5"],
    "Price, m = 5, window": ["igraph recent degree"],
    "Krapivsky": ["networkx Krapivsky"],
    "Bollobás": ["networkx Bollobás"],
    "Holme–Kim, m = 5": ["networkx Holme–Kim"],
}

TWINS: dict[str, Callable[[], Job]] = {
    "A twin of 10⁷ edges": partial(jobs.grow_twin, False),
    "`compare` of that twin with its data": partial(jobs.grow_twin, True),
    "`infer.twin` of 200,000 edges": partial(jobs.fit_twin, 200_000),
    "`infer.twin` of 2,000,000 edges": partial(jobs.fit_twin, 2_000_000),
    "`infer.model` of 200,000 edges, with all agings and moves": partial(jobs.fit_model, 200_000),
    "`infer.forecast` of 200,000 edges, with its fit": partial(jobs.forecast, 200_000),
}
#: Each with its usual number of edges.
LOADS = {"pandas": 10**7, "pyarrow": 10**7, "csv": 10**7, "graphml": 10**5, "gexf": 10**5}
TIMED = {"csv with Unix times": False, "csv with ISO dates": True}
WORKBOOK = "xlsx with a far cell in each row"


def _loads(folder: str) -> dict[str, Callable[[], Job]]:
    every: dict[str, Callable[[], Job]] = {}
    for name, edges in LOADS.items():
        is_frame = name in ("pandas", "pyarrow")
        make = (
            partial(loading.frame, name) if is_frame else partial(loading.file, name, folder=folder)
        )
        every[f"load {name}"] = partial(make, edges)
        every[f"load {name}/{'1e8' if edges == 10**7 else 'tenfold'}"] = partial(make, 10 * edges)
        if name in ("graphml", "gexf"):
            every[f"load {name}/networkx"] = partial(loading.file, name, edges, folder, True)
    for name, has_dates in TIMED.items():
        every[f"load {name}"] = partial(loading.timed_csv, has_dates, 10**7, folder)
    return every | {f"load {WORKBOOK}": partial(loading.wide_workbook, 3000, folder)}


HANDING_ON: dict[str, Callable[[], Job]] = {
    **{
        f"graph of {n}/{way}": partial(handing_on.graph, way, *sizes)
        for n, sizes in handing_on.GRAPHS.items()
        for way in handing_on.WAYS
    },
    **{f"batch: {name}": partial(handing_on.batch, name) for name in handing_on.BATCHES},
    "batch: a loop of networkx and numpy": handing_on.batch_by_networkx,
    "DuckDB": handing_on.counted_by_duckdb,
}


def all_jobs(folder: str) -> dict[str, Callable[[], Job]]:
    every: dict[str, Callable[[], Job]] = {"floor": jobs.floor, **PEERS, **TWINS}
    every |= _loads(folder) | HANDING_ON
    for name in MODELS:
        every[name] = partial(jobs.grow, name)
        every[f"{name}/1e6"] = partial(jobs.grow, name, 10**6)
        every[f"{name}/1e8"] = partial(jobs.grow, name, 10**8)
        if name in THREADED:
            every[f"{name}/one"] = partial(jobs.grow, name, threads=1)
    every[HEAP] = partial(jobs.grow, "Price, √k + 1", method="heap")
    for name in ("quicknet", *BA_PEERS):
        every[f"{name}/small"] = partial(jobs.barabasi_albert, name, 100, 2, calls=5000)
    for name in jobs.FORMS:
        for form in range(3):
            every[f"{name}/form {form}"] = partial(jobs.in_form, name, form)
    every["hub in Python"], every["hub in Python/calls"] = jobs.hub_in_python, jobs.only_calls
    for name, is_fresh in SMALL_WITH_FUNCTION.items():
        every[f"{name}/small"] = partial(jobs.small_with_function, is_fresh)
    for action in ("save", "labels", "savetxt", "write_csv", "gzip", "read_csv"):
        every[action] = partial(jobs.csv, action, folder)
    for action in ("degree", "to_scipy"):
        every[action] = partial(jobs.after_a_run, action)
    for name in GRAPHS:
        every[f"to_{name}"] = partial(jobs.end_to_end, name)
    every |= {f"{name}/clock": partial(jobs.in_time, name) for name in jobs.IN_TIME}
    for name, (model, _, edges) in jobs.FITS.items():
        every[f"fit: {name}"], every[f"fit: {name}/tenth"] = (
            partial(jobs.fit, name),
            partial(jobs.fit, name, 0.1),
        )
        every[f"fit: {name}/grow"] = partial(jobs.grow_model, model, edges)
    return every | {"stream": partial(jobs.streamed, MODELS["Krapivsky"]), "shard": jobs.shard}


def report(results: dict[str, Result]) -> list[tuple[str, float, str, float]]:
    """Prints the tables, and returns each job's time beside its fastest peer's."""
    ns = defaultdict(lambda: math.nan, {name: it.nanoseconds for name, it in results.items()})
    peak = defaultdict(lambda: math.nan, {name: it.peak for name, it in results.items()})
    size = defaultdict(lambda: math.nan, {name: it.peak / it.units for name, it in results.items()})
    rows = [*MODELS, HEAP]
    peers = {name: min(AGAINST.get(name, [YARDSTICK]), key=ns.__getitem__) for name in rows}
    table(["Floor", "ns/edge"], [["filling a fresh array of the result's size", ns["floor"]]])
    table(
        ["Job", "ns/edge", "One thread", "Bytes/edge", "Yardstick over ours", "10⁸ over 10⁶"],
        (
            [
                *(name, ns[name], ns[f"{name}/one"], size[name]),
                *(ns[YARDSTICK] / ns[name], ns[f"{name}/1e8"] / ns[f"{name}/1e6"]),
            ]
            for name in rows
        ),
    )
    ours = {peer: name for name, others in AGAINST.items() for peer in others}
    ours[YARDSTICK] = "Price, √k + 1"
    table(
        ["Peer", "ns/edge", "Bytes/edge", "Our job", "Time over ours"],
        ([name, ns[name], size[name], ours[name], ns[name] / ns[ours[name]]] for name in PEERS),
    )
    table(
        ["BA, m = 5, as a graph of", "Through quicknet, ns/edge", "Its own generator, ns/edge"],
        ([name, ns[f"to_{name}"], ns[f"{name} BA"]] for name in GRAPHS),
    )
    forms = {name: [ns[f"{name}/form {form}"] for form in range(3)] for name in jobs.FORMS}
    table(
        ["Model", "Built in, ns/edge", "As a function, over that", "As text, over that"],
        ([name, built, func / built, text / built] for name, (built, func, text) in forms.items()),
    )
    hub = ns["hub in Python"]
    table(
        ["A function that stays in Python", "ns/edge", "Over a loop that only calls it"],
        [["Price, k² + 1", hub, hub / ns["hub in Python/calls"]]],
    )
    small = {name.removesuffix("/small"): ns[name] for name in results if name.endswith("/small")}
    table(
        ["BA, n = 100, m = 2", "µs/call", "Time over ours"],
        ([name, time / 1000, time / ns["quicknet/small"]] for name, time in small.items()),
    )
    table(
        ["10⁷ edges", "ns/edge", "Peak MB", "Time over ours"],
        (
            [title, ns[name], peak[name] / 1e6, ns[name] / ns[other]]
            for title, (name, other) in AFTERWARDS.items()
        ),
    )
    table(
        [
            "Data",
            "Seconds",
            "Million edges",
            "Over growing it",
            "Bytes/edge",
            "Over a tenth of the edges",
        ],
        (
            [
                name,
                ns[job] * edges / 1e9,
                f"{edges // 10**6}",
                ns[job] / ns[f"{job}/grow"],
                size[job],
                10 * ns[job] / ns[f"{job}/tenth"],
            ]
            for name, (*_, edges) in jobs.FITS.items()
            for job in [f"fit: {name}"]
        ),
    )
    table(
        ["Job", "With a clock, ns/edge", "Bytes/edge", "Over the same without"],
        (
            [it, ns[own], size[own], ns[own] / ns[it]]
            for it in jobs.IN_TIME
            for own in [f"{it}/clock"]
        ),
    )
    table(
        ["Job", "Seconds", "ns/edge", "Bytes/edge", "Over the yardstick"],
        (
            [name, ns[name] * it.units / 1e9, ns[name], size[name], ns[name] / ns[YARDSTICK]]
            for name, it in results.items()
            if name in TWINS
        ),
    )
    large = {
        name: f"load {name}/{'1e8' if it == 10**7 else 'tenfold'}" for name, it in LOADS.items()
    } | dict.fromkeys([*TIMED, WORKBOOK], "")
    ns["load csv/networkx"] = ns["read_csv"]
    table(
        [
            "`load` of",
            "ns/edge",
            "Bytes/edge",
            "Tenfold: ns/edge",
            "Bytes/edge",
            "A peer over ours",
        ],
        (
            [name, ns[job], size[job], ns[more], size[more], ns[f"{job}/networkx"] / ns[job]]
            for name, more in large.items()
            for job in [f"load {name}"]
        ),
    )
    own = {n: ns[f"graph of {n}/networkx"] for n in handing_on.GRAPHS}
    table(
        ["Nodes", "networkx, ns/edge", "Over `to_networkx()`", "Over the backend"],
        (
            [n, it, *(it / ns[f"graph of {n}/{way}"] for way in handing_on.WAYS[1:])]
            for n, it in own.items()
        ),
    )
    table(
        ["Graphs of 50 nodes", "µs/graph", "The loop over it"],
        (
            [name[7:], ns[name] / 1000, ns["batch: a loop of networkx and numpy"] / ns[name]]
            for name in HANDING_ON
            if name.startswith("batch: ")
        ),
    )
    table(
        ["Job", "ns/edge", "Peak MB"],
        [["DuckDB counts a stream of 10⁹ edges", ns["DuckDB"], peak["DuckDB"] / 1e6]],
    )
    return [(name, ns[name], peers[name], ns[peers[name]]) for name in rows if name in results]


def chart(rows: list[tuple[str, float, str, float]], floor: float, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 0.36 * len(rows) + 1.2), layout="constrained")
    ax, (names, ours, _, theirs) = figure.subplots(), zip(*rows, strict=True)
    ax.hlines(names, ours, theirs, color="0.8", zorder=1)
    ax.scatter(ours, names, label="quicknet")
    ax.scatter(theirs, names, label="peer")
    for name, own, peer, other in rows:
        text = f"{peer.removesuffix(' BA')}: {show(other / own)}×"
        ax.annotate(
            text, (max(own, other), name), (7, -3), textcoords="offset points", fontsize="small"
        )
    ax.axvline(floor, color="0.4", ls=":", label="filling the array")
    ax.set(xscale="log", xlabel="nanoseconds per edge", xlim=(floor / 1.5, 50 * max(theirs)))
    ax.invert_yaxis()
    figure.legend(loc="outside upper center", ncols=3)
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--chart", type=Path, help="an image to draw the comparison to")
    parser.add_argument("--rows", default="", help="a regular expression for the names of jobs")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        every = all_jobs(folder)
        chosen = {name: job for name, job in every.items() if re.search(args.rows, name)}
        if not chosen:
            parser.error(f"--rows matches none of: {'; '.join(every)}")
        results = measure_all(chosen, args.rounds)
    libraries = [*BA_PEERS, "networkx", "numpy", "pyarrow"]
    print(", ".join(f"{name} {importlib.metadata.version(name)}" for name in libraries), "\n")
    rows = report(results)
    if args.chart and not args.rows:
        chart(rows, results["floor"].nanoseconds, args.chart)


if __name__ == "__main__":
    main()
