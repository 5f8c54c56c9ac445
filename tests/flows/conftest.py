import os
import subprocess
from contextlib import suppress

import psutil
import pytest

from i2hs_core.engines.kernels import ensure_compiled
from tests.batch.rig import eventually
from tests.cli.command import I2HS


@pytest.fixture(scope="session")
def prefect_home(tmp_path_factory):
    """Prefect is imported only after this, so that it never sees the developer's own home."""
    ensure_compiled()
    os.environ["PREFECT_HOME"] = home = str(tmp_path_factory.mktemp("prefect"))
    return home


@pytest.fixture(scope="session")
def server(prefect_home):
    """One real server for all tests, since its start costs more than they do."""
    from i2hs_core.batch.supervisor import SOLVERS
    from i2hs_flows.launch import send_last_records
    from i2hs_flows.server import local_server
    from tests.flows.api import Api

    with local_server() as local:
        local.wait()
        yield Api(f"{local.address}/api")
        send_last_records()
    SOLVERS.stop()


@pytest.fixture
def store(tmp_path):
    return tmp_path / "store"


@pytest.fixture
def start(server, tmp_path):
    """Starts commands that use the server. Whatever a failed test leaves of them is killed."""
    started = []

    def start(*arguments, program=I2HS, **variables):
        environment = os.environ | {"PREFECT_API_URL": server.url} | variables
        with (tmp_path / f"output-{len(started)}.txt").open("w") as output:
            command = [*program, *map(str, arguments)]
            process = psutil.Popen(
                command, cwd=tmp_path, env=environment, stdout=output, stderr=subprocess.STDOUT
            )
        process.output = (tmp_path / f"output-{len(started)}.txt").read_text
        started.append(process)
        return process

    yield start
    for process in started:
        with suppress(psutil.NoSuchProcess):
            for each in [*process.children(recursive=True), process]:
                with suppress(psutil.NoSuchProcess):
                    each.kill()
        process.wait()


@pytest.fixture
def deliver_alerts(server):
    """Deploys the alerts' flow, and gives a function that does a worker's part in this process."""
    from prefect.client.orchestration import get_client
    from prefect.flow_engine import run_flow

    from i2hs_flows.delivery import DEPLOYMENT, deliver

    def deliver_alerts(count):
        eventually(lambda: len(server.alerts()) >= count)
        runs = [client.read_flow_run(each["id"]) for each in server.alerts()]
        return [run_flow(deliver, run, run.parameters, return_type="state") for run in runs]

    with get_client(sync_client=True) as client:
        client.create_deployment(client.create_flow(deliver), DEPLOYMENT)
        yield deliver_alerts
        for automation in client.read_automations():
            if "silent" not in automation.name:
                client.delete_automation(automation.id)
        for each in server.alerts():
            client.delete_flow_run(each["id"])
