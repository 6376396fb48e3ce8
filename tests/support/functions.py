"""Functions and formulas for the tests."""


def in_python(function):
    """The same function, in a form that is not read as a formula."""

    def wrapper(*arguments):
        return function(*[each for each in arguments])  # noqa: C416 - the loop is the point

    return wrapper


def random_text(rng, forms, leaves, depth):
    if depth == 0 or rng.random() < 0.15:
        return rng.choice(leaves)
    form = rng.choice(forms)
    return form.format(
        *(random_text(rng, forms, leaves, depth - 1) for _ in range(form.count("{}")))
    )


def words(text):
    return text.split()
