"""A command that is told to stop does so soon, and leaves no process behind."""

import os
import signal
from subprocess import PIPE

import psutil
import pytest

from tests.support.commands import background, wait_for

PAUSE = 110
STARTED = {"start_time": {"is_null_": False}}


@pytest.fixture(autouse=True)
def ctrl_c_is_heard():
    """A shell's background job ignores it, and so would its children."""
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, usual)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("command", [("run", "fred:A", "fred:B"), ("replicate",)])
def test_ctrl_c_ends_a_pause_for_a_rate_limit(command, prefect, service, fred_key, tmp_path):
    service.faults = [(429, "slow down", {"Retry-After": str(PAUSE)})] * 99
    with background("fracstat", *command, cwd=tmp_path, stderr=PIPE, text=True) as process:
        wait_for(lambda: any("fred" in path for path, _ in service.requests), "a request")
        with pytest.raises(psutil.TimeoutExpired):
            process.wait(3)
        process.send_signal(signal.SIGINT)
        assert process.wait(PAUSE / 2) == 130
        assert "Traceback" not in process.stderr.read()
    assert (
        prefect("flow_runs", sort="START_TIME_DESC", flow_runs=STARTED)[0]["state_type"]
        == "CRASHED"
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("moment", "number", "status"),
    [
        ("start", signal.SIGTERM, -signal.SIGTERM),
        ("start", signal.SIGINT, 130),
        ("pause", signal.SIGTERM, -signal.SIGTERM),
    ],
)
def test_the_temporary_server_ends_with_the_command(moment, number, status, service, tmp_path):
    service.faults = [(429, "slow down", {"Retry-After": str(PAUSE)})] * 99
    env = os.environ | {"PREFECT_HOME": str(tmp_path / "prefect")}
    with background("fracstat", "run", "fred:A", cwd=tmp_path, env=env) as process:

        def servers():
            return [child for child in process.children() if "uvicorn" in child.cmdline()]

        (server,) = wait_for(servers, "the temporary server")
        try:
            wait_for(lambda: moment == "start" or service.requests, "a request")
            if number == signal.SIGINT:
                # A terminal sends it to both.
                server.send_signal(number)
            process.send_signal(number)
            assert process.wait(PAUSE / 2) == status
            assert is_gone(server)
        finally:
            if not is_gone(server):
                server.kill()
