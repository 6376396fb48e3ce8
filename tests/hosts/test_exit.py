"""A process ends cleanly, whatever its daemon threads are doing in quicknet."""

import subprocess
import sys

import pytest

PROLOGUE = """
import os, threading, time
import numpy as np
import quicknet as qn

def pause(value=1.0):
    time.sleep(0.001)
    return value

class Slow:
    __float__ = lambda self: pause()

class SlowWeights:
    numargs, shapes, name = 0, None, "slow"
    rvs = lambda self, size, random_state: pause(np.ones(size))
    cdf = lambda self, x: 0.0
    support = lambda self: (1.0, 1.0)

class Lingers:
    "Keeps the shutdown going until each thread has asked for the GIL."
    def __init__(self):
        self.sleep, self.write = time.sleep, os.write
    def __del__(self):
        self.sleep(0.2)
        self.write(1, b"lingered")

def forever(work):
    while True:
        work()

OWN = qn.Uniform(1, 2)
"""
WORK = {
    "callbacks": [
        "qn.Price(1, qn.Custom(lambda k, f: pause(), OWN)).generate(10**6)",
        "qn.Price(1, qn.Custom(lambda k, f: sum([k, f]), OWN)).generate(10**6)",
        "qn.Price(1, qn.Custom(lambda k, f: pause(f), OWN, vectorized=True)).generate(10**6)",
        "qn.Price(1, qn.Custom(lambda k: pause(k + 1), vectorized=True)).generate(10**4)",
        "qn.Price(1, qn.Custom(lambda k, f: Slow(), OWN)).generate(10**6)",
        "qn.Price(1, lambda k: pause()).generate(100)",
    ],
    "streams, progress and weights": [
        "list(qn.Price(1, qn.Custom(lambda k, f: pause(), OWN)).stream(10**6, chunk_size=99))",
        "qn.Price().generate(10**6, method='heap', progress=lambda *_: pause())",
        "qn.Price().degree_counts(10**12, 'in', progress=lambda *_: time.sleep(0.1))",
        "qn.Price(weights=SlowWeights()).generate(100)",
    ],
    "native code": [
        "qn.Krapivsky(1e-10).degree_counts(10**4, 'in')",
        "qn.Krapivsky().generate(10**5).degree",
        "qn.BarabasiAlbert(2).generate(500)",
        "qn.Krapivsky(0.2, lambda k: k**1.1 + 1, lambda k: k**0.5 + 1).generate(10**5)",
    ],
}


def run(script):
    done = subprocess.run(
        [sys.executable, "-c", PROLOGUE + script], capture_output=True, timeout=99
    )
    return done.returncode, done.stdout.decode(), done.stderr.decode()


@pytest.mark.parametrize("name", WORK)
def test_exit_while_daemon_threads_work(name):
    start = "threading.Thread(target=forever, args=[lambda: {}], daemon=True).start()\n"
    script = "".join(map(start.format, WORK[name])) + "time.sleep(0.7)\nos.lingers = Lingers()"
    assert run(script) == (0, "lingered", "")


def test_a_run_in_a_finaliser_during_shutdown():
    script = """
model = qn.Price(1, qn.Custom(lambda k, f, add=sum: add([k, f]), np.ones(50_000)))
model.generate(50_000, seed=1)
class Last:
    def __del__(self, model=model, write=os.write):
        write(1, b"%d" % model.generate(50_000, seed=1).n_edges)
last = Last()
"""
    assert run(script) == (0, "49999", "")
