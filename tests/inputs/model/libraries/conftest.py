import pytest

from i2hs_core.engines import kernels


@pytest.fixture(scope="session", autouse=True)
def loaded_integer_kernels():
    """So that no test's time limit pays for loading them."""
    kernels.load(["integer"])
