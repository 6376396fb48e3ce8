"""Python functions: which run as formulas, and that this never changes their meaning."""

import collections
import dataclasses
import functools
import gc
import math
import random
import re
import threading
import types
import weakref
from fractions import Fraction

import numpy as np
import pytest

import quicknet as qn

from functions import held_back, in_python, outcome

EXPONENT = 0.8
SETTINGS = {"offset": 2, "theta": np.array([0.5, 1.5]), "mode": "power"}
OPTIONS = types.SimpleNamespace(cap=40)
TABLE = [1.0 + i % 3 for i in range(5000)]
UNIFORM = qn.Uniform(0.1, 2)


def helper(x, power=0.5, *, shift=1, cap=None):
    return x**power + shift if cap is None else min(x**power + shift, cap)


def stepped(k):
    if k < 0:
        raise ValueError(f"a degree of {k}")
    if k == 0:
        return 0.5
    if 1 <= k < 4:
        return k
    mass = math.log(k, 2)
    mass *= 2
    return mass


def importing(k):
    from math import log1p

    a, b = SETTINGS["theta"]
    return (lambda x: a * log1p(x))(k) + b


@dataclasses.dataclass
class Kernel:
    alpha: float

    def mass(self, k):
        return k**self.alpha + 1

    def __call__(self, k):
        return 2 * self.mass(k)


def closure(alpha):
    return lambda k: (k + 1) ** alpha


def in_place(k, fitness):
    mass = np.log(k.astype(float) + 2)
    mass *= fitness
    return mass


NATIVE = [
    lambda k: k**EXPONENT + SETTINGS["offset"] if SETTINGS["mode"] == "power" else 1,
    lambda k: min(k, OPTIONS.cap) + abs(k - 3) + max(1, k // 2, k % 3),
    lambda k: np.sqrt(k) + np.float64(0.5) * math.tanh(k) + math.exp(-k) + math.pi,
    lambda k: np.where(k > 2, np.log(k + 1), 1.0) + np.clip(k, 1, None) + np.maximum(k, 1) ** 2,
    lambda k: (k or 0.3) + (k in (1, 2)) + (not k) + int(k / 3) + float(k) + pow(k, 2),
    lambda k: 1 + math.floor(math.log10(k + 1)) + math.gamma(EXPONENT) + min(k, math.inf),
    stepped,
    importing,
    helper,
    functools.partial(helper, power=1.1, cap=9),
    closure(0.7),
    Kernel(0.6),
    Kernel(1.1).mass,
    math.sqrt,
    qn.Custom(max, 2),
    qn.Custom(lambda k, f: f * k**0.8 + 1, UNIFORM),
    qn.Custom(lambda k, f: (k + 1) ** f, UNIFORM),
    qn.Custom(lambda k, f: k + 1, UNIFORM),
    qn.Custom(np.log1p, vectorized=True),
    qn.Custom(lambda k: np.where((k > 0) & ~(k > 9), 1 / k, 2), vectorized=True),
    qn.Custom(in_place, UNIFORM, vectorized=True),
    qn.Joint(lambda into, out: 1 + out + into / 2),
    qn.Linear(aging=lambda age: age * math.exp(-age / 20)),
]


@pytest.mark.parametrize("preference", NATIVE)
def test_what_people_write_runs_natively_and_loads_again(preference, tmp_path):
    model = qn.Price(2, preference)
    assert "stays in Python" not in model.explain(1000)
    assert outcome(preference) == outcome(held_back(preference))
    for n in (50, 3000):
        net = model.generate(n, seed=1)
        net.save(tmp_path / "net.npz")
        assert np.array_equal(qn.load(tmp_path / "net.npz").model.generate(n, seed=1), net)


def looping(k):
    while k > 9:
        k /= 2
    return k + 1


def catching(k):
    try:
        return 1 / k
    except ZeroDivisionError:
        return 3


def recursive(k):
    return 1 if k < 2 else 1 + recursive(k // 2)


def aliased(k):
    mass = k
    mass += 1
    return k


def counter():
    calls = 0

    def count(k):
        nonlocal calls
        calls += 1
        return k + 1

    return count


class Computed:
    @property
    def alpha(self):
        return 0.5

    def __call__(self, k):
        return k**self.alpha + 1


@pytest.mark.parametrize(
    ("preference", "obstacle"),
    [
        (lambda k: TABLE[k], "looks a value up"),
        (lambda k: {0: 5}.get(k, 1), "looks a value up"),
        (lambda k: 1 + (k in {1, 2}), "looks a value up"),
        (looping, "has a loop"),
        (catching, "catches exceptions"),
        (recursive, "calls itself"),
        (counter(), "changes something outside"),
        (lambda k: 1 if isinstance(k, int) else 9, "tests a type"),
        (lambda k: 1 if type(k) is int else 9, "tests a type"),
        (lambda k: k.bit_length() + 1, "attribute bit_length"),
        (lambda k: 9 if f"{k}" == "2" else 1, "into text"),
        (lambda k: (k + 10**20) - 10**20 + 1, r"beyond 2\*\*53"),
        (lambda k: k**30 % 7 + 1, r"beyond 2\*\*53"),
        (lambda k: (k & 1) + 1, "bits"),
        (lambda k: math.sin(k) + 2, "calls sin"),
        (lambda k: k + 1 + 0 * random.random(), "calls random"),
        (lambda k: k + Fraction(1, 3), "calls a"),
        (lambda k: k + np.float32(0.1), "calls float32"),
        (lambda k: 1 + (np.greater(k, 1) + np.greater(k, 2)), "booleans"),
        (Computed(), "Computed.alpha"),
        (qn.Custom(aliased, vectorized=True), "in place"),
        (qn.Custom(lambda k, f: max(k, f), UNIFORM, vectorized=True), "calls max on an array"),
    ],
)
def test_the_rest_stays_in_python_and_says_why(preference, obstacle, tmp_path):
    model = qn.Price(2, preference)
    assert re.search(f"preference stays in Python, because .*{obstacle}", model.explain(1000))
    assert outcome(preference) == outcome(held_back(preference))
    if not isinstance(outcome(preference), str):
        model.generate(50, seed=1).save(tmp_path / "net.npz")
        assert qn.load(tmp_path / "net.npz").model is None


def refusing(k):
    if k > 700:
        raise KeyError(f"degree {k}")
    return k**2 + 1


def wasteful(k):
    inverse = 1 / (k - 3)
    return inverse if k > 3 else 1


@pytest.mark.parametrize("method", ["auto", "heap"])
@pytest.mark.parametrize(
    ("preference", "kind"),
    [
        (math.log, ValueError),
        (lambda k: min(1 / k, 5), ZeroDivisionError),
        (lambda k: np.where(k > 0, 1 / k, 1), ZeroDivisionError),
        (lambda k: k + 1 + 1 / (1 + math.exp(100 * k)), OverflowError),
        (lambda k: (k - 1) ** 0.5, TypeError),
        (lambda k: 1 if k < 3 else None, TypeError),
        (refusing, KeyError),
        (wasteful, ZeroDivisionError),
        (qn.Linear(aging=lambda age: 1 / math.exp(age)), OverflowError),
    ],
)
def test_a_native_function_raises_its_own_exception(preference, kind, method):
    model = qn.Price(1, preference)
    assert "stays in Python" not in model.explain(2000)
    with pytest.raises(kind) as caught:
        model.generate(2000, seed=1, method=method)
    assert "a mass must be finite" not in str(caught.value)


def test_an_exception_arrives_from_a_second_thread():
    with pytest.raises(KeyError, match="degree 701"):
        qn.Krapivsky(0.5, "sqrt(k) + 1", refusing).generate(100_000, seed=1, threads=2)


@pytest.mark.parametrize(
    "function",
    [
        lambda k: 1 + 9 * (min(k, 40) ** 30 % 2 if k < 100 else 0),
        lambda k: 1 + abs((k - 2) ** 0.5),
        lambda k: 1 + abs(np.minimum(k, 50) ** 16 / 1e18) if k < 100 else 1,
    ],
)
@pytest.mark.filterwarnings("ignore:overflow")
def test_the_function_decides_where_doubles_would_differ(function, tmp_path):
    assert outcome(function) == outcome(in_python(function))
    qn.Price(2, function).generate(400, seed=1).save(tmp_path / "net.npz")
    assert qn.load(tmp_path / "net.npz").model is None


@pytest.mark.parametrize("n", [100, 5000])
def test_a_function_is_read_anew_at_each_run(n, monkeypatch, tmp_path):
    kernel, offsets = Kernel(0.5), [1]
    model = qn.Price(2, lambda k: kernel.mass(k) + offsets[0] + EXPONENT)
    first = model.generate(n, seed=1)
    for change, twin in [
        (lambda: setattr(kernel, "alpha", 2), qn.Power(2, 2.8)),
        (lambda: offsets.insert(0, 7), qn.Power(2, 8.8)),
        (lambda: monkeypatch.setitem(globals(), "EXPONENT", 90), qn.Power(2, 98)),
        (lambda: setattr(kernel, "mass", lambda k: k), qn.Linear(97)),
    ]:
        change()
        assert np.array_equal(model.generate(n, seed=1), qn.Price(2, twin).generate(n, seed=1))
    first.save(tmp_path / "net.npz")
    assert qn.load(tmp_path / "net.npz").model == qn.Price(2, "k**0.5 + 1 + 1 + 0.8")


def test_reading_a_function_has_no_side_effect():
    calls, cache = [], collections.defaultdict(int)
    for function in (lambda k: calls.append(k) or 1, lambda k: cache["a"] + 1):
        assert "stays in Python" in qn.Price(1, function).explain(10)
    assert (calls, cache) == ([], {})


def test_a_model_that_its_function_holds_is_freed():
    kernel = Kernel(0.5)
    kernel.model = qn.Price(2, kernel.mass)
    kernel.model.generate(10)
    kernel = weakref.ref(kernel)
    gc.collect()
    assert kernel() is None


def test_a_linear_function_is_copied_and_sharded():
    model = qn.Price(1, lambda k: k + 1)
    net = model.generate(1000, seed=1)
    assert net.method == "copy"
    assert np.array_equal(np.vstack([model.shard(1000, i, 3, seed=1) for i in range(3)]), net)
    assert np.array_equal(qn.dask.edges(model, 1000, seed=1, chunk_size=300).compute(), net)


def test_a_function_that_stays_in_python_runs_on_the_calling_thread():
    threads = set()
    model = qn.Krapivsky(0.5, "sqrt(k) + 1", lambda k: threads.add(threading.get_ident()) or k + 1)
    model.generate(100_000, seed=1, threads=2)
    assert threads == {threading.get_ident()}


@pytest.mark.parametrize(
    "make",
    [
        lambda p: qn.Price(1, p(1)),
        lambda p: qn.Price(1, p(2)),
        lambda p: qn.Price(1, p(1, aging=qn.ExponentialAging(5))),
        lambda p: qn.BarabasiAlbert(qn.Poisson(4), p(1), multi_edges=True),
        lambda p: qn.Bollobas(0.3, 0.5, 0.2, p(1), p(0.5), reciprocity=0.3),
    ],
)
def test_a_vectorized_function_gets_real_batches(make):
    calls = []

    def preference(power, vectorized, **aging):
        def mass(k, fitness):
            calls.append(None)
            return fitness * (k + 1.0) ** power

        return qn.Custom(mass, UNIFORM, vectorized=vectorized, **aging)

    net = make(functools.partial(preference, vectorized=True)).generate(
        30_000, seed=1, method="treap"
    )
    assert len(calls) < net.n_edges / 20
    plain = make(functools.partial(preference, vectorized=False))
    assert np.array_equal(net, plain.generate(30_000, seed=1, method="treap"))


@pytest.mark.parametrize(
    "function",
    [
        lambda k, f: f[0] * (k[0] + 1),
        lambda k, f: f * (k + 1) if k >= 0 else 0,
        lambda k, f: f * np.arange(1, 400)[k.astype(int)],
    ],
)
def test_a_vectorized_function_that_fails_on_batches_gets_single_masses(function):
    plain = qn.Custom(lambda k, f: f * (k + 1), UNIFORM)
    assert outcome(qn.Custom(function, UNIFORM, vectorized=True)) == outcome(plain)


def test_explain():
    preference = qn.Custom(lambda k: k**1.2 + 1, aging=looping)
    lines = qn.Krapivsky(0.2, preference).explain(10**7).splitlines()
    assert re.fullmatch('The sampler is ".*a thread for each side, because of aging.', lines[0])
    assert lines[1:4] == [
        "The in_preference runs natively, as k**1.2 + 1.",
        "The in_aging stays in Python, because it has a loop.",
        "The out_preference is built in, and runs natively.",
    ]
    for model in (qn.Price(), qn.Price(1, "k^2"), qn.Price(1, "k^2", weights=2)):
        assert f'"{model.generate(100).method}"' in model.explain(100)
