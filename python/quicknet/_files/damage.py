"""One error for the many that libraries raise on a damaged file."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def reading(kind: str) -> Iterator[None]:
    try:
        yield
    except (ImportError, MemoryError):
        raise
    except Exception as error:
        is_ours = type(error) is ValueError
        if is_ours or (isinstance(error, OSError) and error.filename is not None):
            raise
        raise ValueError(
            f"this is no sound {kind} file ({type(error).__name__}: {error})"
        ) from error
