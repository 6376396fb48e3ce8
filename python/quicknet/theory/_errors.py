"""The refusal of `quicknet.theory`."""


class NoTheoryError(ValueError):
    """quicknet knows no limit law for this model."""


def no_law(case: str) -> NoTheoryError:
    return NoTheoryError(f"quicknet has no limit law {case}")
