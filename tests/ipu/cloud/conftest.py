import pytest

from tests.ipu.harness import TOKEN
from tests.ipu.standin.client import running


@pytest.fixture(scope="module")
def standin():
    with running() as server:
        yield server


@pytest.fixture
def server(standin):
    standin.play()
    return standin


@pytest.fixture(autouse=True)
def token(monkeypatch):
    monkeypatch.setenv("AMPLIFY_TOKEN", TOKEN)
