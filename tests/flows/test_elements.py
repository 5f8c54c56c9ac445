import pytest

from i2hs_core.errors import I2hsError
from tests.orbits.conftest import catalogue, hang_up, let_pass  # noqa: F401
from tests.orbits.fleet import TLE


@pytest.fixture
def night(server, catalogue, tmp_path, monkeypatch):  # noqa: F811
    """Runs a flow that fetches, against these answers. Gives its result and the requests made."""
    from prefect import flow

    from i2hs_tasks import elements

    hasty = elements.download_elements.with_options(retry_delay_seconds=[0.01])
    monkeypatch.setattr(elements, "download_elements", hasty)

    @flow
    def fetching():
        return elements.refresh_elements(catalogue.url, tmp_path / "orbits")

    def night(*answers):
        let_pass(tmp_path, hours=24)
        catalogue.answers, catalogue.requests = list(answers), []
        return fetching(), len(catalogue.requests)

    return night


def test_the_task_retries_and_then_falls_back(night, tmp_path, caplog):
    assert night(hang_up, hang_up, (200, TLE)) == (None, 3)
    for status in (503, 403):
        sentence, requests = night((status, ""))
        assert f"answered {status}" in sentence and "last good copy is used" in sentence
        assert requests == 1
    assert (tmp_path / "orbits").read_text() == TLE
    assert "Retry" in caplog.text
    assert "hush" not in caplog.text and "Traceback" not in caplog.text


def test_with_no_copy_the_flow_gets_a_clear_error(night):
    with pytest.raises(I2hsError, match="no earlier copy"):
        night((404, ""))
