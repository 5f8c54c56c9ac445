import os

import pytest

from tests.cli.command import i2hs
from tests.ipu.harness import TOKEN
from tests.ipu.standin.client import running


@pytest.fixture(scope="module")
def server():
    with running() as server:
        yield server


def doctor(server, folder, *arguments, token=TOKEN):
    environment = os.environ | {"I2HS_AMPLIFY_URL": server.url, "AMPLIFY_TOKEN": token}
    return i2hs("doctor", "--ipu", "amplify", *arguments, cwd=folder, env=environment)


def test_the_one_call_is_announced_before_it_is_made(server, tmp_path):
    server.play()
    done = doctor(server, tmp_path)
    *_, announcement, verdict = done.stdout.splitlines()
    assert done.returncode == 0
    assert server.url in announcement
    assert "may be billed" in announcement
    assert "the optimum came back" in verdict
    assert [job["variables"] for job in server.jobs()] == [3]
    assert list(tmp_path.iterdir()) == []


def test_a_failure_is_not_retried_and_shows_no_token(server, tmp_path):
    server.play(then=503)
    done = doctor(server, tmp_path)
    assert (done.returncode, len(server.jobs())) == (1, 1)
    assert "server_error: 503" in done.stdout
    assert TOKEN not in done.stdout + done.stderr


def test_an_unusable_store_fails_and_no_call_means_none(server, tmp_path):
    server.play()
    (tmp_path / "file").touch()
    done = doctor(server, tmp_path, "--no-call", "--store", "file/store")
    assert (done.returncode, server.jobs()) == (1, [])
    assert "FAILED store" in done.stdout
