"""``make memcheck``: runs every sampler and every unsafe block under valgrind.

The interpreter and the loader have findings of their own, so only those whose stack passes through
the extension count.
"""

import os
import subprocess
import sys
import tempfile
import threading
from pathlib import Path
from xml.etree import ElementTree


def workload():
    import quicknet as qn

    # These sizes reach the huge-page advice, the prefetches, and the second thread.
    qn.Krapivsky(0.5, qn.Linear(qn.Pareto(2, 1))).generate(600_000, seed=1, threads=2)
    qn.BarabasiAlbert(4).generate(400_000, seed=1, threads=2)
    qn.Price(1, qn.Power(1.1)).generate(100_000, seed=1, threads=2)
    aged = qn.Price(2, qn.Power(0.5, aging=qn.PowerAging(1)), weights=qn.Uniform(1, 2))
    for method in ("auto", "heap", "treap"):
        net = aged.generate(3000, seed=1, method=method)
    qn.Price(2, qn.Power(0.5, scale=qn.Uniform(0, 1))).generate(40_000, seed=1).to_scipy()
    qn.BarabasiAlbert(2, groups=qn.Groups([[3, 1], [1, 2]])).generate(20_000, seed=1)
    qn.infer.preference(qn.Price(2).generate(3000, seed=1), "k + 1", aging="1 / age", distinct=True)
    net.to_networkx()
    qn.BarabasiAlbert(2).batch([50] * 2000, seed=1, threads=2)[0].to_networkx()
    with tempfile.TemporaryDirectory() as folder:
        net.save(Path(folder, "net.csv"))
        qn.load(Path(folder, "net.csv"))
    # Beside a busy thread, calls of a function keep the GIL between them.
    done = threading.Event()
    busy = threading.Thread(target=lambda: sum(1 for _ in iter(done.is_set, True)))
    busy.start()
    try:
        qn.Price(1, lambda k: k * k + qn.Price(1, abs).generate(3).n_edges).generate(2500, seed=1)
    finally:
        done.set()


def main():
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log.xml")
        options = ["--xml=yes", f"--xml-file={log}", "--leak-check=no", "--fair-sched=yes"]
        command = ["valgrind", *options, sys.executable, __file__, "workload"]
        subprocess.run(command, env=os.environ | {"PYTHONMALLOC": "malloc"}, check=True)
        errors = ElementTree.parse(log).findall("error")
    ours = [
        error
        for error in errors
        if not error.findtext("kind").startswith("Leak")
        and any("quicknet/_core" in (each.text or "") for each in error.findall("stack/frame/obj"))
    ]
    for error in ours:
        print(error.findtext("what"), [each.text for each in error.findall("stack/frame/fn")])
    print(f"{len(ours)} findings in the extension")
    return len(ours) > 0


if __name__ == "__main__":
    sys.exit(workload() if sys.argv[1:] == ["workload"] else main())
