"""Learn how a network grew: its preference, its aging, its nodes' fitness, or a whole model.

The estimates maximise the likelihood of the network's history. Needs scipy.
"""

from ._comparison import Comparison
from ._preference import preference
from ._result import FitWarning, PreferenceFit
from ._twin import ModelFit, model

__all__ = ["Comparison", "FitWarning", "ModelFit", "PreferenceFit", "model", "preference"]

for _name in __all__:
    globals()[_name].__module__ = __name__
