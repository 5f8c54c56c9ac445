import shutil

import pytest

from tests.store.stores import paper_store


@pytest.fixture(scope="session")
def original(tmp_path_factory):
    store = tmp_path_factory.mktemp("paper")
    return store, paper_store(store)


@pytest.fixture
def store(original, tmp_path):
    """A copy of the paper store."""
    return shutil.copytree(original[0], tmp_path / "my #1 store")


@pytest.fixture
def nights(original):
    return original[1]
