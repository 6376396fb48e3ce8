"""Functions and formulas for the tests."""

import re

import quicknet as qn


def in_python(function):
    """The same function, in a form that is not read as a formula."""

    def wrapper(*arguments):
        return function(*[each for each in arguments])  # noqa: C416 - the loop is the point

    return wrapper


def held_back(preference):
    """The same preference, with functions that stay in Python."""
    if callable(preference):
        return in_python(preference)
    if isinstance(preference, qn.Linear):
        return qn.Linear(aging=in_python(preference.aging))
    if isinstance(preference, qn.Joint):
        return qn.Joint(in_python(preference.function))
    function = in_python(preference.function)
    return qn.Custom(function, preference.fitness, vectorized=preference.vectorized)


def outcome(preference, n=400, **options):
    """A treap's draws follow the masses' values, and not their last bits."""
    try:
        return qn.Price(2, preference, **options).generate(n, seed=1, method="treap").edges.tolist()
    except Exception as error:
        return re.sub(r"(\.\d{10})\d+", r"\1", repr(error))


def random_text(rng, forms, leaves, depth):
    if depth == 0 or rng.random() < 0.15:
        return rng.choice(leaves)
    form = rng.choice(forms)
    return form.format(
        *(random_text(rng, forms, leaves, depth - 1) for _ in range(form.count("{}")))
    )


def words(text):
    return text.split()
