"""``make bench-instructions``: machine instructions per edge, which no busy host changes.

valgrind counts a whole process. The difference between two sizes leaves out all but the edges.
"""

import os
import re
import subprocess
import sys

from measure import table

JOBS = {
    "BA, m = 5": ("qn.BarabasiAlbert(5)", 5),
    "Price, k + 1": ("qn.Price()", 1),
    "Krapivsky": ("qn.Krapivsky()", 5),
}
SIZES = (10**6, 10**7)


def instructions(name: str, edges: int) -> int:
    model, edges_per_node = JOBS[name]
    program = (
        f"import quicknet as qn; {model}.generate({edges // edges_per_node}, seed=1, threads=1)"
    )
    counter = ["valgrind", "--tool=callgrind", f"--callgrind-out-file={os.devnull}"]
    settings = {"OPENBLAS_NUM_THREADS": "1", "PYTHONHASHSEED": "0"}
    log = subprocess.run(
        [*counter, sys.executable, "-c", program],
        env=os.environ | settings,
        capture_output=True,
        text=True,
        check=True,
    ).stderr
    return int(re.findall(r"Collected : (\d+)", log)[0])


def per_edge(name: str) -> float:
    few, many = (instructions(name, edges) for edges in SIZES)
    return (many - few) / (SIZES[1] - SIZES[0])


if __name__ == "__main__":
    table(["Job", "Instructions per edge"], ([name, per_edge(name)] for name in JOBS))
