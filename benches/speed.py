"""``make bench``: quicknet against its peers and against itself, as Markdown tables."""

import argparse
import importlib.metadata
import importlib.util
import tempfile
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

import jobs
from jobs import MODELS, Job
from measure import Result, measure_all

BA_PEERS = [
    name for name in ("networkit", "rustworkx", "kagen", "igraph") if importlib.util.find_spec(name)
]
HEAP = "Price, √k + 1, heap"
SMALL_WITH_FUNCTION = {
    "quicknet, √k + 1 as a lambda": False,
    "quicknet, a new lambda and model per call": True,
}
#: The first models run at 10^8 edges too.
LARGE = list(MODELS)[:9]

PEERS: dict[str, Callable[[], Job]] = {
    **{f"{name} BA": partial(jobs.barabasi_albert, name, jobs.EDGES // 5, 5) for name in BA_PEERS},
    "igraph bag": partial(jobs.igraph_price, implementation="bag"),
    "igraph power=0.5": partial(jobs.igraph_price, power=0.5),
    "igraph power=1.5": partial(jobs.igraph_price, power=1.5),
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
    "Krapivsky": ["networkx Krapivsky"],
    "Bollobás": ["networkx Bollobás"],
    "Holme–Kim, m = 5": ["networkx Holme–Kim"],
}
AGAINST |= {
    name: ["igraph power=0.5"]
    for name in [*MODELS, HEAP]
    if "Price" in name and name not in AGAINST
}


def all_jobs(folder: str) -> dict[str, Callable[[], Job]]:
    every: dict[str, Callable[[], Job]] = {"floor": jobs.floor, **PEERS}
    for name in MODELS:
        every[name] = partial(jobs.grow, name)
        every[f"{name}/1e6"] = partial(jobs.grow, name, 10**6)
        if name in [*LARGE, "Bollobás", "BA, Poisson m"]:
            every[f"{name}/one"] = partial(jobs.grow, name, threads=1)
        if name in LARGE:
            every[f"{name}/1e8"] = partial(jobs.grow, name, 10**8)
    every[HEAP] = partial(jobs.grow, "Price, √k + 1", method="heap")
    for name in ("quicknet", *BA_PEERS):
        every[f"{name}/small"] = partial(jobs.barabasi_albert, name, 100, 2, calls=5000)
    for name in jobs.TWINS:
        for form in range(3):
            every[f"{name}/twin {form}"] = partial(jobs.twin, name, form)
    every["hub in Python"], every["hub in Python/calls"] = jobs.hub_in_python, jobs.only_calls
    for name, is_fresh in SMALL_WITH_FUNCTION.items():
        every[f"{name}/small"] = partial(jobs.small_with_function, is_fresh)
    for action in ("save", "savetxt", "write_csv", "load", "read_csv"):
        every[action] = partial(jobs.csv, action, folder)
    return every | {"shard": jobs.shard}


def show(value: float | str | None) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return f"{value:,.0f}" if value >= 30 else f"{value:.1f}" if value >= 3 else f"{value:.2f}"


def table(columns: Sequence[str], rows: Iterable[Sequence[float | str | None]]) -> None:
    for row in (columns, ["---"] * len(columns), *rows):
        print("| " + " | ".join(map(show, row)) + " |")
    print()


def report(results: dict[str, Result]) -> list[tuple[str, float, str, float]]:
    """Prints the tables, and returns each job's time beside its fastest peer's."""
    ns = {name: result.nanoseconds for name, result in results.items()}

    def ratio(above: str, below: str) -> float | None:
        return ns[above] / ns[below] if above in ns and below in ns else None

    def size(name: str) -> float:
        return results[name].peak / results[name].units

    peers = {name: min(others, key=ns.__getitem__) for name, others in AGAINST.items()}

    def compared(name: str) -> list[float | str | None]:
        growth = ratio(name, f"{name}/1e6"), ratio(f"{name}/1e8", name)
        return [peers.get(name), ratio(peers.get(name, ""), name), *growth]

    table(
        [
            "Job",
            "ns/edge",
            "Floor",
            "One thread",
            "Bytes/edge",
            "Peer",
            "Times faster",
            "10⁶ → 10⁷",
            "10⁷ → 10⁸",
        ],
        (
            [name, ns[name], ns["floor"], ns.get(f"{name}/one"), size(name), *compared(name)]
            for name in [*MODELS, HEAP]
        ),
    )
    table(["Peer", "ns/edge", "Bytes/edge"], ([name, ns[name], size(name)] for name in PEERS))
    table(
        ["Model", "Built in, ns/edge", "As a function, over that", "As text, over that"],
        (
            [
                name,
                ns[f"{name}/twin 0"],
                *(ratio(f"{name}/twin {i}", f"{name}/twin 0") for i in (1, 2)),
            ]
            for name in jobs.TWINS
        ),
    )
    table(
        ["A function that stays in Python", "ns/edge", "Over a loop that only calls it"],
        [["Price, k² + 1", ns["hub in Python"], ratio("hub in Python", "hub in Python/calls")]],
    )
    small = [name for name in ns if name.endswith("/small")]
    table(
        ["BA, n = 100, m = 2", "µs/call", "Time over ours"],
        ([name.removesuffix("/small"), ns[name] / 1000, ratio(name, small[0])] for name in small),
    )
    files = [
        ("`net.save`, CSV", "save", "save"),
        ("`numpy.savetxt`", "savetxt", "save"),
        ("`pyarrow.csv.write_csv`", "write_csv", "save"),
        ("`qn.load`, CSV", "load", "load"),
        ("`pyarrow.csv.read_csv`", "read_csv", "load"),
        ("A shard of a 10¹²-edge network", "shard", ""),
    ]
    table(
        ["10⁷ edges", "ns/edge", "Peak MB", "Time over ours"],
        (
            [title, ns[name], results[name].peak / 1e6, ratio(name, ours)]
            for title, name, ours in files
        ),
    )
    return [
        (name, ns[name], peers[name], ns[peers[name]]) for name in [*MODELS, HEAP] if name in peers
    ]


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
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        results = measure_all(all_jobs(folder), args.rounds)
    libraries = [*BA_PEERS, "networkx", "numpy", "pyarrow"]
    print(", ".join(f"{name} {importlib.metadata.version(name)}" for name in libraries), "\n")
    rows = report(results)
    if args.chart:
        chart(rows, results["floor"].nanoseconds, args.chart)


if __name__ == "__main__":
    main()
