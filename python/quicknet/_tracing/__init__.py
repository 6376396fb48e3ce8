"""Reads a Python function as a formula, where it amounts to one.

A copy of the function is called with symbols, which write down what is done to them. The copy sees
its globals and its closure only through read-only views, so it has no side effect. Each comparison
is answered both ways, in one call per path. Whatever is not known to mean the same in a formula
raises `Obstacle`, and the function then stays in Python. So does one whose own answers differ from
the formula's.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from .._core import Expression
from .comparison import compare
from .symbols import Symbol, Unknown, term_of
from .terms import BAD, Arguments, Obstacle, Path, Term, choice, variable
from .views import Raised, Read, Reader, still_hold

__all__ = ["Arguments", "Translation", "translate"]

_MOST_PATHS = 64
_MOST_KEYS, _MOST_PER_KEY = 256, 4


class Translation(NamedTuple):
    #: The formula, or else what stands in its way.
    text: str
    expression: Expression | None


#: A translation holds for any function that gives the same answers to the reads that it took.
_known: dict[object, list[tuple[list[Read], Translation]]] = {}


def translate(function: Callable[..., Any], arguments: Arguments) -> Translation:
    key = id(getattr(function, "__code__", None)), type(function), arguments
    earlier = _known.get(key, [])
    for reads, translation in earlier:
        if still_hold(reads, function):
            return translation
    reader = Reader(function)
    try:
        text = _follow(reader.root(), arguments).text
        translation = Translation(text, expression := _parsed(text, arguments))
        compare(expression, function, arguments, reader.numbers())
    except Obstacle as obstacle:
        translation = Translation(str(obstacle), None)
    except Exception as error:
        translation = Translation(f"following it leads to a {type(error).__name__}", None)
    if len(_known) >= _MOST_KEYS:
        _known.clear()
    _known[key] = [(reader.reads, translation), *earlier][:_MOST_PER_KEY]
    return translation


def _follow(function: Callable[..., Any], arguments: Arguments) -> Term:
    results: list[Term] = []

    def after(answers: list[bool]) -> Term:
        """The result of all paths that begin with these answers."""
        if len(results) == _MOST_PATHS:
            raise Obstacle(f"it has more than {_MOST_PATHS} branches")
        path = Path(answers, arguments)
        try:
            value = function(*(Symbol(Unknown(variable(*each), path)) for each in arguments))
        except (Raised, AssertionError):
            value = None
        term = BAD if value is None else path.result(term_of(value))
        results.append(term)
        for at in reversed(range(len(answers), len(path.conditions))):
            term = choice(path.conditions[at], term, after([*path.answers[:at], False]))
        return term

    term = after([])
    if all(result is BAD for result in results):
        raise Obstacle("it never returns a number")
    return term


def _parsed(text: str, arguments: Arguments) -> Expression:
    try:
        expression = Expression(text, of_age=arguments[0][0] == "age")
    except ValueError:
        raise Obstacle("its formula would be too long or too deeply nested") from None
    if expression.hangs_on_rounding():
        raise Obstacle("its result hangs on integers beyond 2**53, or on the last bits of a float")
    return expression
