"""A warning that points at the user's own line."""

import sys
import warnings


def warn(text: str, kind: type[Warning] = UserWarning) -> None:
    frame, level = sys._getframe(), 1
    while frame.f_back and str(frame.f_globals.get("__package__")).startswith("quicknet"):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, kind, stacklevel=level)
