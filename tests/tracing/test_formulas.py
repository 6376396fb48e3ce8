"""Preferences and aging as text."""

import math
import pickle
import random

import numpy as np
import pytest

import quicknet as qn
from quicknet._cli import main
from quicknet._core import Expression

from functions import random_text, words
from oracle import as_python

# Few parentheses, so that precedence decides.
FORMS = [
    *(f"{{}} {sign} {{}}" for sign in words("+ - * / // % ** ^ < <= > >= == != and or") * 2),
    *(f"{name}({{}})" for name in words("abs sqrt exp log log2 log10 log1p tanh floor ceil")),
    *["min({}, {})", "max({}, {}, {})", "log({}, {})", "({})", "-{}", "+{}", "not {}"],
    *["{} if {} else {}"] * 3,
]
LEAVES = words("k k k fitness 2. .5 1_0.0 3e-1 0.0 pi e")


def test_random_texts_mean_what_they_do_in_python():
    rng = random.Random(1)
    for _ in range(4000):
        compare_with_python(random_text(rng, FORMS, LEAVES, 3))


def compare_with_python(text):
    try:
        compile(text.replace("^", "**"), "text", "eval")
    except SyntaxError:
        with pytest.raises(ValueError, match="at character"):
            Expression(text, of_age=False)
        return
    degrees = [0.0, 1.0, 3.0, 8.25]
    for k, ours in zip(
        degrees, Expression(text, False).evaluate(np.array(degrees), 0.7), strict=True
    ):
        try:
            theirs = as_python(text, k=k, fitness=0.7)
        except (ArithmeticError, TypeError, ValueError):
            continue
        if "%" in text and k % 1:
            # A remainder magnifies the last bits of a power, in which libraries differ.
            continue
        # Python goes on with complex numbers after the root of a negative one.
        if not (math.isnan(ours) and ("**" in text or "^" in text)):
            assert ours == pytest.approx(float(theirs), rel=1e-9, abs=1e-12)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "character 1 .* got the end"),
        ("k +* 2", r"character 4 of the formula 'k \+\* 2': expected a number.*got '\*'"),
        ("2k", "expected a finite number, got '2k'"),
        ("1e999", "expected a finite number"),
        ("1__0", "expected a finite number"),
        ("(k + 1", r"character 7 .* expected '\)'"),
        ("k if k", "expected 'else'"),
        ("k.real", "character 2 .* expected an operator"),
        ("k²", "unknown name 'k²'"),
        ("1 + age", "character 5 .* unknown name 'age'; it may use k, k_in"),
        ("__import__('os')", "unknown name '__import__'"),
        ("sqrt(k, 2)", "sqrt takes one argument, got 2"),
        ("min(k)", "two or more"),
        ("k + " * 500 + "?", r"character 2001 of the formula '\.\.\..{,70}: expected"),
        ("k" + " " * 10_000, "10000 characters"),
        ("(" * 101 + "k" + ")" * 101, "100 levels"),
        ("-" * 5000 + "k", "100 levels"),
        ("k" + "**k" * 3000, "100 levels"),
        ("fitness * k", "none is given"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_text_is_refused_with_its_place(text, message):
    with pytest.raises(ValueError, match=message):
        qn.Price(1, text)


def test_other_refusals():
    for make, kind, message in [
        (lambda: qn.Formula("k + 1", 2), ValueError, "does not use it"),
        (lambda: qn.Formula(abs), TypeError, "must be a str"),
        (lambda: qn.Linear(aging="k"), ValueError, "unknown name 'k'; it may use age"),
        (lambda: qn.BarabasiAlbert(2, "k_in + 1"), ValueError, "undirected"),
    ]:
        with pytest.raises(kind, match=message):
            make()


@pytest.mark.parametrize("method", ["auto", "heap"])
@pytest.mark.parametrize(
    ("preference", "message"),
    [
        ("1 / k", "got inf at degree 0"),
        ("9**9**9**9", "got inf at degree"),
        ("max(sqrt(k - 1), 1)", "got nan at degree 0"),
        ("2.5 - k", r"got -0\.5 at degree 3"),
        ("k**2 + 1 if k != 700 else -1", "got -1.0 at degree 700"),
        (qn.Linear(aging="3 - age"), "got -1.0 at age 4"),
    ],
)
def test_bad_masses(preference, message, method):
    with pytest.raises(ValueError, match=message):
        qn.Price(1, preference).generate(2000, seed=1, method=method)


PARETO, UNIFORM = qn.Pareto(3, 1), qn.Uniform(0, 1)


@pytest.mark.parametrize(
    ("formula", "twin"),
    [
        ("k + 1", qn.Linear()),
        ("(2 * k_in + 1) / 4", qn.Linear(0.25, scale=0.5)),
        ("k^1.2 + 3.5", qn.Power(1.2, 3.5)),
        ("k * k + sqrt(k) + 1", qn.Polynomial({2: 1, 0.5: 1})),
        (qn.Formula("k**fitness + 1", 0.7), qn.Power(0.7)),
        (qn.Formula("k + fitness", PARETO), qn.Linear(PARETO)),
        (qn.Formula("k + 1", aging="age**-0.5"), qn.Linear(aging=qn.PowerAging(0.5))),
        (qn.Linear(aging="3 * exp(-age / 2)"), qn.Linear(aging=qn.ExponentialAging(2))),
        (qn.Linear(aging="2"), qn.Linear()),
    ],
)
def test_a_formula_that_amounts_to_a_built_in_gives_its_network(formula, twin):
    ours, theirs = (qn.Price(2, each).generate(5000, seed=1) for each in (formula, twin))
    assert np.array_equal(ours, theirs)
    assert ours.method == theirs.method


def test_an_aging_formula_underflows_as_doubles_do():
    """Node 0 has all the mass until its factor is 0. A built-in curve never lets go of it."""
    targets = qn.Price(1, qn.Linear(0, aging="exp(-age)")).generate(900, seed=1).edges[:, 1]
    assert not targets[:740].any()
    assert targets[760:].all()


def test_the_limits_themselves_are_allowed():
    for text in ["sqrt(" * 100 + "k" + ")" * 100, "k+" * 4999 + "10"]:
        assert qn.Price(2, text).generate(300, seed=1).n_edges == 597


@pytest.mark.parametrize("as_aging", [False, True])
def test_the_dearest_formula_still_reports_progress(as_aging):
    """Either run has a long stretch of evaluations."""
    text = "+".join(f"(x+{i})^1.7" for i in range(700))
    preference = (
        qn.Linear(aging=text.replace("x", "age"))
        if as_aging
        else text.replace("x", "k") + "+k^3*(k%2)"
    )
    calls = []

    def cancel(done, total):
        calls.append(done)
        if len(calls) == 3:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        qn.Price(1, preference).generate(10**7, seed=1, progress=cancel)
    assert calls[-1] < 10**7


def test_a_formula_is_a_value(tmp_path):
    model = qn.Price(2, qn.Formula("fitness * k + 1", UNIFORM, aging="1 / age"))
    assert qn.Price(2, "k + 1") == qn.Price(2, qn.Formula("k + 1")) != qn.Price(2, "k + 2")
    assert pickle.loads(pickle.dumps(model)) == model
    model.generate(50, seed=1).save(tmp_path / "net.npz")
    assert qn.load(tmp_path / "net.npz").model == model
    assert qn.model_from_dict({"model": "Price", "preference": "k^2"}) == qn.Price(1, "k^2")


@pytest.mark.parametrize(
    ("preference", "twin"),
    [
        ("2 * k + 1", qn.Linear(1, scale=2)),
        (lambda k: k + 1, qn.Linear()),
        ("(k_in + 1)**0.5", lambda k: math.hypot((k + 1) ** 0.5)),
    ],
)
def test_theory_reads_formulas(preference, twin):
    ours, theirs = (qn.theory.degree_law(qn.Price(2, each), "in") for each in (preference, twin))
    assert (ours.exponent, ours.c) == (theirs.exponent, pytest.approx(theirs.c))


@pytest.mark.parametrize(
    ("flags", "model"),
    [
        ("price --preference k^0.8+1", qn.Price(1, "k^0.8+1")),
        ("price -l 2 --aging 1/age", qn.Price(1, qn.Linear(2, aging="1/age"))),
        (
            "barabasi-albert --preference k+fitness -l 2",
            qn.BarabasiAlbert(1, qn.Formula("k+fitness", 2)),
        ),
        (
            "krapivsky --out-preference 1+k_in --exponent 0.5",
            qn.Krapivsky(0.2, qn.Power(0.5, 3.5), "1+k_in"),
        ),
        (
            "bollobas --in-preference k+1 --aging 1/age",
            qn.Bollobas(
                0.41, 0.54, 0.05, qn.Formula("k+1", aging="1/age"), qn.Linear(0, aging="1/age")
            ),
        ),
    ],
)
def test_flags(flags, model, tmp_path):
    assert main([*flags.split(), "-n", "50", "-q", "-e", str(tmp_path / "net.npz")]) == 0
    assert qn.load(tmp_path / "net.npz").model == model


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--preference k+1 -l 2", "give -l exactly if"),
        ("--preference k+fitness", "give -l exactly if"),
        ("--preference k+1 --exponent 2", "does not apply"),
        ("--aging k", "at character 1"),
    ],
)
def test_no_flag_is_ignored(flags, message, capsys):
    assert main(["price", "-n", "5", *flags.split()]) != 0
    assert message in capsys.readouterr().err
