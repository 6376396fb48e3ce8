import quicknet as qn


def pytest_make_parametrize_id(val):
    """Models name their test cases."""
    return repr(val) if isinstance(val, qn.Model | qn.Preference) else None
