"""``quicknet fit --verbose``: the kinds of edge, and every fit that was tried."""

from collections.abc import Iterator

from ..infer import ModelFit
from .fit_answer import answers


def tables(found: ModelFit) -> Iterator[str]:
    total = sum(found.kinds.values())
    yield "\nEdges after the first step:"
    for name, edges in found.kinds.items():
        yield f"  {name:<18} {edges:>13,} {edges / total:7.1%}"
    for best in answers(found):
        fits = found.candidates[best.direction]
        used = found.fits[best.direction]
        marks = "* is the answer" if used is best else "* is the answer, + is in the model"
        yield f"\nBy {best.direction}-degree, from {best.n_draws:,} draws ({marks}):"
        width = max(len(fit._label) for fit in fits)
        least = min(fit.aic for fit in fits)
        yield f"  {'form':<{width}} {'AIC over least':>14}  estimates ± standard errors"
        for fit in fits:
            mark = "*" if fit is best else "+" if fit is used else " "
            row = f"{mark} {fit._label:<{width}} {fit.aic - least:>14,.0f}  {fit.estimates}"
            yield row.rstrip()
        if best.affinity is not None:
            yield "  The affinities, by the groups of source and target:"
            yield from (
                "   " + "".join(f" {factor:6.3f}" for factor in row) for row in best.affinity
            )
