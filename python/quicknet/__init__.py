"""Exact, fast growth of networks under any preferential attachment rule.

>>> import quicknet as qn
>>> qn.Krapivsky().generate(10**6, seed=1).edges.shape[1]
2
"""

import importlib
from types import ModuleType

from . import _core
from ._comparison import NetworkComparison, compare
from ._files.loading import load
from ._models.barabasi_albert import BarabasiAlbert
from ._models.batch import Batch
from ._models.bollobas import Bollobas
from ._models.ensemble import Ensemble, ensemble
from ._models.from_data import model_from_dict
from ._models.krapivsky import Krapivsky
from ._models.model import Model
from ._models.price import Price
from ._models.twin import Twin
from ._network.bootstrap import GoodnessOfFit
from ._network.degrees import DegreeCounts
from ._network.fit import ExponentFit
from ._network.network import Network
from ._parts.aging import ExponentialAging, PowerAging
from ._parts.clock import Clock
from ._parts.distributions import Empirical, Normal, Pareto, Poisson, Uniform
from ._parts.edge_counts import Piecewise
from ._parts.groups import Groups
from ._parts.preferences import Custom, Formula, Joint, Linear, Polynomial, Power, Preference
from ._run.estimate import Estimate
from ._run.stream import EdgeStream

__version__ = _core.VERSION

__all__ = [
    "BarabasiAlbert",
    "Batch",
    "Bollobas",
    "Clock",
    "Custom",
    "DegreeCounts",
    "EdgeStream",
    "Empirical",
    "Ensemble",
    "Estimate",
    "ExponentFit",
    "ExponentialAging",
    "Formula",
    "GoodnessOfFit",
    "Groups",
    "Joint",
    "Krapivsky",
    "Linear",
    "Model",
    "Network",
    "NetworkComparison",
    "Normal",
    "Pareto",
    "Piecewise",
    "Poisson",
    "Polynomial",
    "Power",
    "PowerAging",
    "Preference",
    "Price",
    "Twin",
    "Uniform",
    "compare",
    "ensemble",
    "load",
    "model_from_dict",
]

# Pickles name a class by its module, and only this one is promised to stay.
for _name in __all__:
    globals()[_name].__module__ = __name__


def __getattr__(name: str) -> ModuleType:
    if name in ("dask", "infer", "plot", "theory"):
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
