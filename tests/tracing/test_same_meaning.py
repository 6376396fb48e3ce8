"""Random functions and objects mean the same as formulas, and a faulty reading is caught."""

import keyword
import math
import random
import re
import types
from pathlib import Path

import numpy as np
import pytest

import quicknet as qn
from quicknet import _tracing

from functions import held_back, outcome, random_text, words

UNIFORM = qn.Uniform(0.1, 2)
UNARY = words("""- abs int float bool math.sqrt math.log math.exp math.floor math.ceil math.log10
    math.tanh np.sqrt np.log1p np.exp np.abs np.floor np.square np.log2""")
BINARY = words("min max np.minimum np.maximum math.pow math.log np.logical_and")
FORMS = [
    *(f"({{}} {sign} {{}})" for sign in words("+ + - - * * / // % < >= == and or") * 2),
    *(f"{name}({{}})" for name in UNARY),
    *(f"{name}({{}}, {{}})" for name in BINARY),
    *(f"({{}})**{exponent}" for exponent in words("2 19 0.5 -1 1.2 f k")),
    *["({} if {} else {})", "np.where({} > 2, {}, {})", "np.power({}, 3)"] * 2,
]
LEAVES = words("k k k k k f f 0 1 2 3 0.5 1.5 1e-3 1e300 9007199254740991 (-1)")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("count", [2500, pytest.param(60_000, marks=pytest.mark.deep)])
def test_random_functions_mean_the_same_either_way(count):
    rng, native = random.Random(count), 0
    for _ in range(count):
        body = random_text(rng, FORMS, LEAVES, 3)
        function = eval(f"lambda k, f: 0.1 + abs({body})", {"math": math, "np": np})
        fitness, vectorized = rng.choice([0.7, UNIFORM]), rng.random() < 0.25
        preference = qn.Custom(function, fitness, vectorized=vectorized)
        options = {"n": 40, "weights": rng.choice([None, None, 0.75])}
        assert outcome(preference, **options) == outcome(held_back(preference), **options), body
        explanation = qn.Price(1, preference).explain(9)
        assert "differs from its formula" not in explanation, body
        native += "runs natively" in explanation
    assert native > 0.7 * count


#: Every name that the tracer's own source has.
OWN_NAMES = sorted(
    {
        name
        for path in Path(_tracing.__file__).parent.glob("*.py")
        for name in re.findall(r"\b(?!__)[A-Za-z_]\w*", path.read_text("utf-8"), re.ASCII)
        if not keyword.iskeyword(name)
    }
    | {"_at", "_reader", "_value", "_term", "_path"}
)


def test_an_attribute_may_have_any_name():
    for name in OWN_NAMES:
        number, text = (types.SimpleNamespace(**{name: value}) for value in (100, "linear"))
        body = f"min(k, number.{name}) + 1 if text.{name} == 'linear' else 7"
        function = eval(f"lambda k: {body}", {"number": number, "text": text})
        assert "as min(k, 100) + 1." in qn.Price(1, function).explain(9), name
        if not hasattr(0, name):
            assert "stays in Python" in qn.Price(1, eval(f"lambda k: k.{name} and 1")).explain(9)


def test_random_objects_mean_the_same_either_way():
    rng, native = random.Random(1), 0
    for _ in range(300):
        names = [*rng.sample(OWN_NAMES, 2), "_" + "".join(rng.choices("abc_", k=3)).lstrip("_")]
        body = random_text(rng, FORMS, [*LEAVES, *(f"self.{name}" for name in names * 4)], 3)
        call = eval(f"lambda self, k, f: 0.1 + abs({body})", {"math": math, "np": np})
        kernel = type("Kernel", (), {"__call__": call})()
        for name in names:
            setattr(rng.choice([kernel, type(kernel)]), name, rng.choice([2, 5, 0.5, True]))
        preference = qn.Custom(kernel, 0.7)
        with np.errstate(all="ignore"):
            assert outcome(preference, 40) == outcome(held_back(preference), 40), body
        explanation = qn.Price(1, preference).explain(9)
        assert "differs from its formula" not in explanation, body
        native += "runs natively" in explanation
    assert native > 200


@pytest.mark.parametrize(
    ("preference", "right", "wrong", "place"),
    [
        (lambda k: min(k, 100) + 1, "100", "1", "k = 2"),
        (lambda k: 1 + (k / 7 > 5000), ">", ">=", "k = 35000"),
        (lambda k: 1 + (k * k == 1234321), "1 + (", "1 + 2 * (", "k = 1111"),
        (lambda k: 1 + (k == 777), "k == 777", "0", "k = 777"),
        (lambda k: 2 + k // 3000, "//", "/ 1e99 //", "k = 3000"),
        (qn.Custom(lambda k, f: k + (f * 4 < 7), UNIFORM), "<", "<=", "fitness = 1.75"),
        (qn.Custom(lambda k: np.maximum(k, 5), vectorized=True), "max", "min", "k = 0"),
        (qn.Joint(lambda into, out: 1 + min(out, 50)), "50", "51", "k_out = 51"),
        (qn.Linear(aging=lambda age: 1 / age), "1 / age", "1 / (age + 1e-9)", "age = 1"),
    ],
)
def test_a_faulty_reading_is_caught(preference, right, wrong, place, monkeypatch):
    follow = _tracing._follow

    def faulty(*arguments):
        term = follow(*arguments)
        return term._replace(text=term.text.replace(right, wrong))

    monkeypatch.setattr(_tracing, "_known", {})
    monkeypatch.setattr(_tracing, "_follow", faulty)
    explanation = qn.Price(1, preference).explain(9)
    assert re.search(
        f"stays in Python, because it differs from its formula at .*{place}", explanation
    )
    assert outcome(preference) == outcome(held_back(preference))
