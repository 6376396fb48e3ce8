from collections import Counter

import pytest

import quicknet as qn


def pytest_make_parametrize_id(val):
    """Models name their test cases."""
    return repr(val) if isinstance(val, qn.Model | qn.Preference) else None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Of a long list of cases, `one_in` leaves most to `make test-deep`."""
    seen = Counter()
    for item in items:
        if (mark := item.get_closest_marker("one_in")) and not item.get_closest_marker("deep"):
            if seen[item.function] % mark.args[0]:
                item.add_marker(pytest.mark.deep)
            seen[item.function] += 1


@pytest.fixture(scope="session")
def load_text(tmp_path_factory):
    path = tmp_path_factory.mktemp("lists") / "edges.csv"

    def load(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return qn.load(path, **options)

    return load
