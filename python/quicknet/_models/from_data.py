"""A model from its configuration.

Reading looks names up in fixed tables and passes plain data to constructors, and does nothing else.
"""

import datetime
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._base import checks as check
from .._base.extras import require
from .._base.value import parameters
from .barabasi_albert import BarabasiAlbert
from .bollobas import Bollobas
from .krapivsky import Krapivsky
from .model import Model
from .price import Price
from .to_data import PARTS, SCIPY, VERSION
from .twin import Twin

_MODELS = (Price, BarabasiAlbert, Krapivsky, Bollobas, Twin)
_MATRICES = ("affinity", "reciprocity", "nodes", "pairs", "waits")
#: The mappings whose keys are numbers, and what those are.
_BY_NUMBER = {"coefficients": "power", "pieces": "node"}
#: A model holds a preference, which holds a distribution.
_DEEPEST = 2
#: The most entries of a list, by its key. That of any other is fixed by the groups or by n.
_LONGEST = {"coefficients": 10_000, "pieces": 10_000, "values": 1_000_000, "weights": 1_000_000}


def model_from_dict(data: Mapping[str, Any], *, limits: bool = True) -> Model:
    """The model that `Model.to_dict` describes. Keys that are left out take their defaults.

    Nothing is imported or evaluated, so `data` may come from anyone. Raises ValueError or TypeError
    naming any key or value that is wrong. A `Polynomial` may have 10,000 terms, a `Piecewise` as
    many pieces, and an `Empirical` a million values; ``limits=False`` allows any number, for data
    that you trust.
    """
    model = from_dict(data, with_scipy=False)
    if check.flag("limits", limits):
        _check_lengths(data)
    return model


def _check_lengths(data: Mapping[str, Any]) -> None:
    for key, value in data.items():
        is_list = isinstance(value, Mapping if key in _BY_NUMBER else list | tuple)
        if is_list and len(value) > _LONGEST.get(key, len(value)):
            raise ValueError(
                f"{key} may have {_LONGEST[key]:,} entries, got {len(value):,}: "
                "pass limits=False if you trust this configuration"
            )
        if isinstance(value, Mapping):
            _check_lengths(value)


def from_dict(data: object, with_scipy: bool) -> Model:
    if not isinstance(data, Mapping):
        raise TypeError(f"a configuration must be a mapping, got {check.show(data)}")
    fields = dict(data)
    version = fields.pop("version", VERSION)
    if not check.is_number(version) or version != VERSION:
        raise ValueError(
            f"this quicknet reads configurations of version {VERSION}, got {check.show(version)}"
        )
    model: Model = _build(_kind("model", fields.pop("model", None), _MODELS), fields, 0, with_scipy)
    return model


def _kind(key: str, name: object, kinds: tuple[type, ...]) -> type:
    plain = name.replace("-", "").replace("_", "").lower() if isinstance(name, str) else None
    for kind in kinds:
        if kind.__name__.lower() == plain:
            return kind
    listed = ", ".join(kind.__name__ for kind in kinds)
    raise ValueError(f"the key {key!r} must be one of {listed}, got {check.show(name)}")


def _build(kind: type, fields: dict[Any, Any], depth: int, with_scipy: bool) -> Any:
    known = parameters(kind)
    if unknown := [key for key in fields if key not in known]:
        raise ValueError(
            f"unknown key {', '.join(map(check.show, unknown[:10]))} in {kind.__name__}, "
            f"which takes {', '.join(known)}"
        )
    if missing := [
        k for k, each in known.items() if each.default is each.empty and k not in fields
    ]:
        raise ValueError(f"{kind.__name__} needs the key {', '.join(map(repr, missing))}")
    return kind(**{key: _decode(key, item, depth, with_scipy) for key, item in fields.items()})


def _decode(key: str, value: Any, depth: int, with_scipy: bool) -> Any:
    if key in ("start", "clock") and _has_dates(value):
        return value
    if not isinstance(value, Mapping):
        if not isinstance(value, int | float | str | list | tuple | np.number | None):
            raise TypeError(f"{key} must be plain data, got {check.show(value)}")
        if isinstance(value, list | tuple) and not _holds_numbers(value, key in _MATRICES):
            raise TypeError(f"a list for {key} must hold numbers only, got {check.show(value)}")
        return value
    if noun := _BY_NUMBER.get(key):
        own = {_number(noun, text): item for text, item in value.items()}
        if len(own) < len(value):
            raise ValueError(f"{key} must name each {noun} once, got {check.show(value)}")
        if key == "coefficients":
            return own
        return {start: _decode("a piece", it, depth, with_scipy) for start, it in own.items()}
    if depth == _DEEPEST:
        raise ValueError(f"{key} must be a number, got {check.show(value)}")
    fields = dict(value)
    name = fields.pop("type", key if key in ("groups", "clock") else None)
    if with_scipy and isinstance(name, str) and name.startswith(SCIPY):
        stats = require("scipy.stats", "a model with a scipy distribution")
        family = getattr(stats, name.removeprefix(SCIPY), None)
        if isinstance(family, stats.rv_continuous | stats.rv_discrete):
            return family(**fields)
    return _build(_kind(f"{key}.type", name, PARTS), fields, depth + 1, with_scipy)


def _holds_numbers(items: Sequence[Any], may_have_rows: bool) -> bool:
    """A list with texts must not reach numpy, which gives each the room of the longest."""
    return all(
        _holds_numbers(item, may_have_rows=False)
        if may_have_rows and isinstance(item, list | tuple)
        else check.is_number(item)
        for item in items
    )


def _has_dates(value: Any) -> bool:
    """As text, or as TOML's own."""
    items = value if isinstance(value, list | tuple) else [value]
    return all(isinstance(it, str | datetime.date) for it in items)


def _number(noun: str, text: Any) -> float:
    try:
        return int(text) if noun == "node" and isinstance(text, str) else float(text)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"a {noun} must be a number, got {check.show(text)}") from None
