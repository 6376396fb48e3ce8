"""What a fit of a preference returns."""

from dataclasses import dataclass

from .._base.digits import with_error
from .._base.types import Direction, Floats, Ints
from .._parts.preferences import Preference


class FitWarning(UserWarning):
    """A fit's numbers cannot be trusted."""


@dataclass(frozen=True, repr=False, eq=False)
class PreferenceFit:
    """What `preference` found.

    Attributes
    ----------
    form, aging, direction
        What was fitted.
    parameters, standard_errors : dict
        By the names of the unknowns. The errors are NaN if there is a `problem`. They are those
        of the `shares` too.
    log_likelihood : float
        The sum of the logarithms of the draws' chances.
    n_draws : int
    aic : float
        Akaike's criterion. Lower is better, among fits of the same draws.
    preference : Preference
        For a model.
    problem : str or None
        Why the estimates cannot be trusted.
    notes : tuple of str
        What the fit leaves out.
    degrees, masses : ndarray
        The degrees that the candidates had, and the mass of each.
    intervals : (len(degrees), 2) ndarray or None
        In the free form, the 95% interval of each mass.
    scale : ndarray or None
        With ``scale=True``, the fitness of each node.
    prior_strength : float or None
        The shape of the fitness's prior. The variance of the fitness is 1 over it.
    accuracy : float
        About the greatest relative error of a total mass. It is 0 without aging.
    clock : bool
        Whether the aging is in the network's times, so that a model needs a clock for it.
    shares : dict or None
        With `moves`, that of "preference" and of each move. They sum to 1.
    affinity : ndarray or None
        With ``groups=True``, by the groups of source and target. Each row's greatest entry is 1.
    """

    form: str
    aging: str | None
    direction: Direction
    parameters: dict[str, float]
    standard_errors: dict[str, float]
    log_likelihood: float
    n_draws: int
    aic: float
    preference: Preference
    problem: str | None
    notes: tuple[str, ...]
    degrees: Ints
    masses: Floats
    intervals: Floats | None
    scale: Floats | None
    prior_strength: float | None
    accuracy: float
    clock: bool = False
    shares: dict[str, float] | None = None
    affinity: Floats | None = None

    @property
    def converged(self) -> bool:
        """Whether there is no `problem`."""
        return self.problem is None

    @property
    def title(self) -> str:
        """The whole mass, with its unknowns."""
        factors = ["fitness"] * (self.scale is not None) + ["affinity"] * (
            self.affinity is not None
        )
        factors += [f"({self.form})", *filter(None, [self.aging])]
        return " * ".join(factors) if len(factors) > 1 else self.form

    @property
    def _label(self) -> str:
        return self.title + ", in time" * self.clock + ", with moves" * (self.shares is not None)

    @property
    def estimates(self) -> str:
        """The parameters with their errors, or else the problem."""
        shown = [
            f"{name} = {with_error(value, self.standard_errors[name])}"
            for name, value in self.parameters.items()
        ]
        shown += [f"{name} {it:.1%}" for name, it in (self.shares or {}).items()][1:]
        if self.prior_strength is not None:
            shown.append(f"prior strength {self.prior_strength:.3g}")
        return self.problem or ", ".join(shown)

    def __repr__(self) -> str:
        head = (
            f"<PreferenceFit: {self._label}, on {self.n_draws:,} draws by {self.direction}-degree"
        )
        return "\n  ".join(filter(None, [head, self.estimates, *self.notes])) + ">"
