"""Learn how a network grew: its preference, its aging, its nodes' fitness, or a whole model.

The estimates maximise the likelihood of the network's history. `forecast` continues it. `twin`
explains nothing, but makes a model of networks that look like it. Needs scipy.
"""

from ._comparison import Comparison
from ._forecast import forecast
from ._model import ModelFit, model
from ._preference import preference
from ._result import FitWarning, PreferenceFit
from ._twin import twin

__all__ = [
    "Comparison",
    "FitWarning",
    "ModelFit",
    "PreferenceFit",
    "forecast",
    "model",
    "preference",
    "twin",
]

for _name in __all__:
    globals()[_name].__module__ = __name__
