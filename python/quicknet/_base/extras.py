"""Optional libraries, imported when they are first needed."""

import importlib
from typing import Any

_DISTRIBUTIONS = {"dask": '"dask[array,distributed]"'}


def require(module: str, purpose: str, extra: str | None = None) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        library = module.partition(".")[0]
        command = f"pip install {_DISTRIBUTIONS.get(library, library)}"
        if extra:
            command += f" (it is part of quicknet-pa[{extra}])"
        raise ImportError(f"{purpose} needs {library}: {command}", name=library) from error
