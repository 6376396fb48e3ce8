"""Exact, fast growth of networks under any preferential attachment rule.

>>> import quicknet as qn
>>> qn.Krapivsky().generate(10**6, seed=1).edges.shape[1]
2
"""

import importlib
from types import ModuleType

from . import _core
from ._aging import ExponentialAging, PowerAging
from ._config import model_from_dict
from ._degrees import DegreeCounts
from ._distributions import Normal, Pareto, Poisson, Uniform
from ._ensemble import Ensemble, ensemble
from ._estimate import Estimate
from ._files import load
from ._fit import ExponentFit
from ._model import Model
from ._models import BarabasiAlbert, Bollobas, Krapivsky, Price
from ._network import Network
from ._preferences import Custom, Joint, Linear, Polynomial, Power, Preference
from ._stream import EdgeStream

__version__ = _core.VERSION

__all__ = [
    "BarabasiAlbert",
    "Bollobas",
    "Custom",
    "DegreeCounts",
    "EdgeStream",
    "Ensemble",
    "Estimate",
    "ExponentFit",
    "ExponentialAging",
    "Joint",
    "Krapivsky",
    "Linear",
    "Model",
    "Network",
    "Normal",
    "Pareto",
    "Poisson",
    "Polynomial",
    "Power",
    "PowerAging",
    "Preference",
    "Price",
    "Uniform",
    "ensemble",
    "load",
    "model_from_dict",
]

# Pickles name a class by its module, and only this one is promised to stay.
for _name in __all__:
    globals()[_name].__module__ = __name__


def __getattr__(name: str) -> ModuleType:
    if name in ("dask", "plot", "theory"):
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
