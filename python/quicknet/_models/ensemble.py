"""A statistic over many models and repeats."""

import math
import numbers
from collections.abc import Callable, Hashable, Iterable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks as check
from .._base import memory, seeds
from .._base.extras import require
from .._base.progress import Reporter
from .._base.threads import own_threads
from .._base.types import Count, Method, Progress, Seed
from .._network.network import Network
from .._run.initial import for_a_statistic
from .model import Model

Statistic = Callable[[Network], ArrayLike | Mapping[str, ArrayLike]]
_RUN_COLUMNS = ("model", "repeat", "seed")


@dataclass(frozen=True, repr=False)
class Ensemble:
    """What `ensemble` found. Both tables are dicts of columns, which ``pandas.DataFrame`` takes.

    Attributes
    ----------
    runs : dict
        A row per run: ``model`` (its label), ``repeat``, ``seed``, and a column per statistic.
    summary : dict
        A row per model and statistic: ``model``, ``statistic``, ``mean``, ``standard_error``, and
        ``low`` and ``high``, the ends of the mean's 95% interval by Student's t. Those of an array
        are arrays, entry by entry.
    seed : int
        Makes the whole ensemble again.
    """

    runs: dict[str, list[Any]]
    summary: dict[str, list[Any]]
    seed: int

    def __repr__(self) -> str:
        columns = (self.summary[name] for name in ("model", "statistic", "mean", "high"))
        rows = [
            f"\n  {model}: {name} = "
            + (
                f"<{np.size(mean):,} values>"
                if np.ndim(mean)
                else f"{mean:.4g} ± {high - mean:.2g}"
            )
            for model, name, mean, high in zip(*columns, strict=True)
        ]
        shown = "".join(rows[:20]) + "\n  ..." * (len(rows) > 20)
        return f"<Ensemble: {len(self.runs['seed']):,} runs, seed={self.seed}{shown}>"


def ensemble(
    models: Model | Iterable[Model] | Mapping[Any, Model],
    statistic: Statistic,
    n: Count,
    *,
    repeats: Count = 10,
    seed: Seed = None,
    initial: Any = None,
    method: Method = "auto",
    executor: Any = None,
    progress: Progress = None,
) -> Ensemble:
    """Grow `repeats` networks from each model, and summarise a statistic of them. Needs scipy.

    Parameters
    ----------
    models : model, list of models, or mapping from labels to models
        Without a mapping, the labels are 0, 1, ...
    statistic : callable
        Takes a `Network` and returns a number, an array of the same shape in each run of a
        model, or a dict of those.
    n, initial, method
        As in `Model.generate`, which makes any one run again from its recorded seed.
    seed : int, SeedSequence or Generator, optional
        Each run's seed derives from this, its model's position and its repeat.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        By default a thread per core. It never affects the result.
    progress : bool or callable, optional
        True for a bar, or a function of (runs done, runs).
    """
    stats = require("scipy.stats", "ensemble()")
    labelled, repeats = _labelled(models), check.whole("repeats", repeats, least=1)
    if not callable(statistic):
        raise TypeError(f"statistic must be a function of a Network, got {check.show(statistic)}")
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(
            f"executor must be an Executor or a Dask Client, got {check.show(executor)}"
        )
    options: dict[str, Any] = {"method": method}
    peak = max(
        model.estimate(n, initial=initial, method=method).peak_bytes for model in labelled.values()
    )
    starts = {label: for_a_statistic(initial, model.clock) for label, model in labelled.items()}
    total, root = len(labelled) * repeats, seeds.resolve(seed)
    memory.ensure(2000 * total, f"the records of {total:.1e} runs", "use fewer repeats")
    rows = [
        (label, repeat, seeds.derive(root, "run", position, repeat) >> 65)
        for position, label in enumerate(labelled)
        for repeat in range(repeats)
    ]
    with Reporter(progress, total, "run") as report, ExitStack() as stack:
        if executor is None:
            executor, options["progress"] = own_threads(stack, peak)
        futures: list[Any] = []
        stack.callback(lambda: [future.cancel() for future in futures if not future.done()])
        for label, _, child in rows:
            futures.append(
                executor.submit(
                    _Run(labelled[label], statistic, n, child, options | {"initial": starts[label]})
                )
            )
        results = []
        for done, future in enumerate(futures):
            report(done)
            try:
                results.append(future.result())
            except Exception as error:
                label, _, child = rows[done]
                error.add_note(
                    f"in the run of model {label!r}, {labelled[label]!r}, with seed={child}"
                )
                raise
        report(total)
    return _tabulate(rows, results, repeats, stats.t.ppf(0.975, repeats - 1), root)


def _labelled(models: Any) -> dict[Hashable, Model]:
    if isinstance(models, Mapping):
        labelled = dict(models)
    else:
        labelled = dict(enumerate(models if isinstance(models, Iterable) else [models]))
    if not labelled:
        raise ValueError("models must hold at least one model, got none")
    for model in labelled.values():
        if not isinstance(model, Model):
            raise TypeError(f"models must hold models, got {check.show(model)}")
    return labelled


@dataclass
class _Run:
    """One object, so that Dask does not look into the arguments for tasks."""

    model: Model
    statistic: Statistic
    n: Count
    seed: int
    options: dict[str, Any]

    def __call__(self) -> dict[str, Any]:
        result = self.statistic(
            self.model.generate(self.n, seed=self.seed, threads=1, **self.options)
        )
        named = dict(result) if isinstance(result, Mapping) else {"value": result}
        values = {name: _as_floats(each) for name, each in named.items()}
        if not named or any(each is None for each in values.values()):
            raise TypeError(
                "statistic must return a number or a dict of numbers, or arrays in their place, "
                f"got {check.show(result)}"
            )
        if taken := named.keys() & _RUN_COLUMNS:
            raise ValueError(f"a statistic cannot be named {taken.pop()!r}, as a column of runs is")
        return values


def _as_floats(value: Any) -> Any:
    """A float or an array of its own, or None if it is neither."""
    if isinstance(value, numbers.Real | np.bool_):
        return float(value)
    with suppress(ValueError):
        if not isinstance(value, Network) and (array := np.asarray(value)).dtype.kind in "biuf":
            return array.astype(float) if array.ndim else float(array)
    return None


def _tabulate(
    rows: list[tuple[Any, int, int]],
    results: list[dict[str, Any]],
    repeats: int,
    quantile: float,
    seed: int,
) -> Ensemble:
    names = list(results[0])
    for result in results:
        if result.keys() != results[0].keys():
            raise ValueError(
                f"statistic must return the same names, got {names} and {list(result)}"
            )
    runs = dict(zip(_RUN_COLUMNS, map(list, zip(*rows, strict=True)), strict=True))
    runs |= {name: [result[name] for result in results] for name in names}
    table = []
    for start in range(0, len(rows), repeats):
        for name in names:
            own = runs[name][start : start + repeats]
            if len(shapes := {np.shape(it) for it in own}) > 1:
                raise ValueError(
                    f"the statistic {name!r} must have one shape in all runs of a model, got "
                    f"{min(shapes)} and {max(shapes)}: cut or pad it, or use fixed bins"
                )
            mean = np.mean(own, axis=0)
            error = (
                np.std(own, axis=0, ddof=1) / math.sqrt(repeats) if repeats > 1 else mean * np.nan
            )
            figures = mean, error, mean - quantile * error, mean + quantile * error
            table.append((rows[start][0], name, *map(_as_floats, figures)))
    columns = ("model", "statistic", "mean", "standard_error", "low", "high")
    return Ensemble(
        runs, dict(zip(columns, map(list, zip(*table, strict=True)), strict=True)), seed
    )
