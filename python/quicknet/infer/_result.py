"""What a fit of a preference returns."""

from dataclasses import dataclass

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
        By the names of the unknowns. The errors are NaN if there is a `problem`.
    log_likelihood : float
        The sum of log(mass / total mass) over the draws.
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
        The greatest relative error that was found in a total mass. It is 0 without aging.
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

    @property
    def converged(self) -> bool:
        """Whether there is no `problem`."""
        return self.problem is None

    @property
    def title(self) -> str:
        """The whole mass, with its unknowns."""
        if self.aging is None and self.scale is None:
            return self.form
        return (
            "fitness * " * (self.scale is not None)
            + f"({self.form})"
            + (f" * {self.aging}" if self.aging else "")
        )

    @property
    def estimates(self) -> str:
        """The parameters with their errors, or else the problem."""
        shown = [
            f"{name} = {value:.5g} ± {self.standard_errors[name]:.2g}"
            for name, value in self.parameters.items()
        ]
        if self.prior_strength is not None:
            shown.append(f"prior strength {self.prior_strength:.3g}")
        return self.problem or ", ".join(shown)

    def __repr__(self) -> str:
        head = f"<PreferenceFit: {self.title}, on {self.n_draws:,} draws by {self.direction}-degree"
        return "\n  ".join(filter(None, [head, self.estimates, *self.notes])) + ">"
