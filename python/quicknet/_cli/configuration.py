"""A model as a file: the flag ``-o`` writes one, and ``quicknet run`` reads it."""

import argparse
import json
import tomllib
from collections.abc import Mapping
from typing import Any

from .._base.place import place
from .._files.decode import read_text
from .._files.unpack import unpack
from .._models.from_data import model_from_dict
from .._models.model import Model
from .arguments import UsageError


def add_output_option(parser: argparse.ArgumentParser) -> None:
    meaning = "write the model as .toml or .json"
    parser.add_argument("-o", "--output", metavar="CONFIG", help=meaning)


def check_output(path: str | None) -> None:
    if path is not None and not path.lower().endswith((".toml", ".json")):
        raise UsageError(f"-o must end in .toml or .json, got {path!r}")


def write_model(model: Model, path: str) -> None:
    """With one line for each key."""
    config = model.to_dict().items()
    if path.lower().endswith(".json"):
        text = "{\n" + ",\n".join(f'  "{key}": {json.dumps(it)}' for key, it in config) + "\n}"
    else:
        text = "\n".join(f"{key} = {_toml(it)}" for key, it in config)
    with place(path).replacing() as file:
        file.write(f"{text}\n".encode())


def _toml(value: Any) -> str:
    """A configuration's numbers, texts and lists are spelt as in JSON."""
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    return json.dumps(value)


def read_configuration(path: str) -> tuple[Model, dict[str, Any]]:
    """The model, and any `n` and `seed` that stand beside it."""
    try:
        with place(path).open() as file:
            text = read_text(unpack(file, path)[0], None).decode()
        is_json = path.lower().endswith(".json") or text.lstrip().startswith("{")
        config = json.loads(text, object_pairs_hook=_unique) if is_json else tomllib.loads(text)
        names = ("n", "seed") if isinstance(config, dict) else ()
        stated = {name: config.pop(name, None) for name in names}
        return model_from_dict(config, limits=False), stated
    except (RecursionError, TypeError, ValueError) as error:
        raise ValueError(f"{path}: {error}") from error


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            raise ValueError(f"the key {key!r} stands twice")
        fields[key] = value
    return fields
