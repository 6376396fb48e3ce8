"""An estimate with a seed bounds a run's memory, whatever its options."""

import pickle
import subprocess
import sys

import numpy as np
import pytest

import quicknet as qn

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads the peak from /proc")

#: Each run has a child of its own, which starts with a small heap.
PROGRAM = """
import os, pickle, sys, warnings
warnings.simplefilter("ignore")

def memory(entry):
    return next(int(it.split()[1]) << 10 for it in open("/proc/self/status") if entry in it)

for model, n, chunk in pickle.load(sys.stdin.buffer):
    if child := os.fork():
        assert os.waitpid(child, 0)[1] == 0
        continue
    model.generate(3000, seed=1)
    open("/proc/self/clear_refs", "w").write("5")
    before = memory("VmRSS")
    if chunk:
        sum(map(len, model.stream(n, seed=1, chunk_size=chunk)))
    else:
        model.generate(n, seed=1)
    print(memory("VmHWM") - before, flush=True)
    os._exit(0)
"""
#: Each large array may end in a huge page that it hardly uses.
SLACK = 12 << 20
TWO_MODES = qn.Groups([[0, 1], [1, 0]])


def random_model(random):
    def one_of(*options):
        return options[random.integers(len(options))]

    def rarely(*options, otherwise=None):
        return one_of(*options) if random.random() < 0.35 else otherwise

    def preference():
        aging = rarely(qn.PowerAging(1), qn.ExponentialAging(3), "idle**-0.8", "1 + age % 7")
        values = one_of(0.0, 1.0, 1.0, qn.Pareto(1.5, 1))
        scale = rarely(qn.Uniform(0, 1), qn.Pareto(1.1, 1), otherwise=1.0)
        return qn.Power(one_of(0.5, 1, 1, 1, 1.3), values, scale=scale, aging=aging)

    options = {
        "groups": rarely(TWO_MODES, qn.Groups(np.eye(2) + 0.2), qn.Groups(np.eye(30) + 0.01)),
        "window": rarely(1, 100, 10**5),
        "clock": rarely(qn.Clock(300, 0.1)),
        "weights": rarely(qn.Uniform(1, 2)),
        "multi_edges": one_of(False, True),
    }
    m, share = one_of(1, 3, qn.Poisson(2)), rarely(0.4, otherwise=0.0)
    return one_of(
        lambda: qn.Price(m, preference(), reciprocity=share, **options),
        lambda: qn.BarabasiAlbert(m, preference(), triad=share, **options),
        lambda: qn.BarabasiAlbert(m, preference(), edge_steps=share, **options),
        lambda: qn.Krapivsky(0.4, preference(), preference(), reciprocity=share, **options),
    )()


def beyond_their_bounds(runs):
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM], input=pickle.dumps(runs), capture_output=True
    )
    assert done.returncode == 0, done.stderr
    return [
        (model, chunk, peak >> 20, bound >> 20)
        for (model, n, chunk), peak in zip(runs, map(int, done.stdout.split()), strict=True)
        if peak > (bound := model.estimate(n, seed=1, chunk_size=chunk).peak_bytes) + SLACK
    ]


def test_a_sampler_that_hands_over_to_the_heap():
    model = qn.Price(1, qn.Linear(0), window=1, groups=TWO_MODES)
    assert beyond_their_bounds([(model, 10**6, None)]) == []


@pytest.mark.parametrize(
    ("seed", "count", "n"),
    [
        (1, 6, 500_000),
        (2, 6, 500_000),
        *(pytest.param(it, 25, 2 * 10**6, marks=pytest.mark.deep) for it in range(3, 7)),
    ],
)
@pytest.mark.one_in(2)
def test_random_options(seed, count, n):
    random = np.random.default_rng(seed)
    runs = [(random_model(random), n, 10_000 if at % 3 == 0 else None) for at in range(count)]
    assert beyond_their_bounds(runs) == []
