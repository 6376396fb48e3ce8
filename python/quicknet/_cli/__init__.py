"""The ``quicknet`` command."""

import argparse
import os
import signal
import sys
import warnings
from collections.abc import Sequence

from .._core import VERSION
from . import analyze, fit, forecast, generate, reproduce, twin
from .arguments import Parser, UsageError, refuse_overwriting, say

_EXAMPLES = """\
examples:
  quicknet krapivsky -n 1e6 -p 0.2 -l 3.5 -m 1.8 -r 0.1 -e edges.csv --seed 1
  quicknet barabasi-albert -n 1e7 -m 5 -e edges.parquet
  quicknet barabasi-albert -n 1e7 -m 16 --export out --format graphalytics --permute
  quicknet price -n 1e6 --exponent 0.5 -e - | head
  quicknet run model.toml -n 1e6 -e net.npz
  quicknet analyze edges.csv --plot degrees.png
  quicknet fit citations.txt -o model.toml --plot fit.png
  quicknet forecast citations.csv --until 2030 -o gains.csv
  quicknet twin messages.csv -n 1e7 -e twin.parquet
  quicknet compare messages.csv twin.parquet --plot both.png
  quicknet reproduce --quick -o figures
"""


def _parser() -> argparse.ArgumentParser:
    parser = Parser(
        prog="quicknet", description="Grow networks by preferential attachment.", epilog=_EXAMPLES
    )
    parser.add_argument("--version", action="version", version=f"quicknet {VERSION}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (generate, analyze, fit, forecast, twin, reproduce):
        module.add_commands(commands)
    return parser


def _report(kind: str, message: object) -> None:
    """The options of `save` and of a fit have flags of their own."""
    text = str(message).replace("header=True", "--header").replace("labels=False", "--ids")
    text = text.replace("pass scale=True", "pass --scale")
    say(f"quicknet: {kind}: {text}")


def main(argv: Sequence[str] | None = None) -> int:
    # As an exception, a request to terminate also removes a half-written file.
    previous = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _report("warning", message)
            args = _parser().parse_args(argv)
            refuse_overwriting(args)
            args.command(args)
            sys.stdout.flush()
    except BrokenPipeError:
        # The reader has all that it wants. Python would complain when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        say("quicknet: interrupted")
        return 130
    except (UsageError, ImportError, MemoryError, OSError, TypeError, ValueError) as error:
        _report("error", " ".join(str(error).split()) or type(error).__name__)
        return 2 if isinstance(error, UsageError) else 1
    finally:
        signal.signal(signal.SIGTERM, previous)
    return 0
