import pytest

import quicknet as qn


def pytest_make_parametrize_id(val):
    """Models name their test cases."""
    return repr(val) if isinstance(val, qn.Model | qn.Preference) else None


@pytest.fixture(scope="session")
def load_text(tmp_path_factory):
    path = tmp_path_factory.mktemp("lists") / "edges.csv"

    def load(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return qn.load(path, **options)

    return load
