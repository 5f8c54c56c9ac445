import pytest

from i2hs_core.engines import kernels
from tests.inputs.scenario.desk import Desk


@pytest.fixture(scope="session", autouse=True)
def loaded_kernels():
    """So that no test's time limit pays for compiling."""
    kernels.load()


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)
