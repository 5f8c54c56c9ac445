import pytest

from i2hs_core.store.run import Run
from tests.store.stores import PLAIN, paper_store


@pytest.fixture
def store(tmp_path):
    """Its name would trip a glob, an SQL string or Hive partitioning."""
    return tmp_path / "it's [a] *store" / "run_id=x"


@pytest.fixture
def run(store):
    with Run.start(store, PLAIN, "catalog", 1) as run:
        yield run


@pytest.fixture(scope="session")
def paper(tmp_path_factory):
    """The paper store and its three runs. Tests only read it."""
    store = tmp_path_factory.mktemp("paper")
    return store, paper_store(store)
