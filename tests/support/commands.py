"""The real command in a process of its own, and a real Prefect server for it."""

import os
import select
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import psutil
import pytest

from fracstat_flows.prefect_setup import DEFAULTS, QUIET

BIN = Path(sys.executable).parent
ROOT = Path(__file__).parents[2]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, what, seconds=240):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return value


@contextmanager
def background(program, *arguments, **options):
    """Run a program of this environment, and end it and its children afterwards."""
    options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL} | options
    process = psutil.Popen([BIN / program, *map(str, arguments)], **options)
    try:
        yield process
    finally:
        kill(process)


def kill(process):
    family = [process, *process.children(recursive=True)] if process.poll() is None else []
    for member in family:
        if member.is_running():
            member.kill()
    process.wait()


def press_enter(program, *arguments, **options):
    """Run a program at a terminal, taking the default at each prompt. Returns what it showed."""
    ours, theirs = os.openpty()
    terminal = {"stdin": theirs, "stdout": theirs, "stderr": theirs}
    env = os.environ | {"TERM": "xterm", "PREFECT_CLI_PROMPT": "true"}
    shown = b""
    with background(program, *arguments, env=env, **terminal, **options) as process:
        os.close(theirs)
        deadline = time.monotonic() + 240
        # Linux ends a terminal's output with an error.
        with open(ours, "r+b", buffering=0) as keyboard, suppress(OSError):
            while time.monotonic() < deadline:
                if not select.select([keyboard], [], [], 1)[0]:
                    keyboard.write(b"\n")
                elif text := keyboard.read(4096):
                    shown += text
                else:
                    break
        assert process.wait(10) == 0, shown.decode(errors="replace")
    return shown.decode(errors="replace")


def install(project, site):
    """Build a project's wheel and install it alone into a folder, with no network."""
    offline = "--no-index", "--no-deps", "--no-build-isolation"
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "-q", *offline, "--target", site, project],
        check=True,
    )
    return site


def post(url, **options):
    """The server says 503 while its database is locked, and Prefect's own client tries again."""

    def attempt():
        reply = httpx.post(url, **({"timeout": 60} | options))
        return reply.status_code != 503 and reply

    return wait_for(attempt, url)


def answers(url):
    try:
        return httpx.get(url).is_success
    except httpx.TransportError:
        return False


@pytest.fixture(scope="session", autouse=True)
def private_homes(tmp_path_factory):
    """Keep Prefect and yfinance out of the user's own folders."""
    os.environ["PREFECT_HOME"] = str(tmp_path_factory.mktemp("prefect"))
    os.environ["XDG_CACHE_HOME"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session")
def server_url(private_homes):
    port = free_port()
    url = f"http://127.0.0.1:{port}/api"
    env = os.environ | DEFAULTS | QUIET | {"PREFECT_API_URL": url}
    env["PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS"] = "5"
    start = "server", "start", "--host", "127.0.0.1", "--port", port, "--no-ui"
    with background("prefect", *start, env=env):
        wait_for(lambda: answers(f"{url}/health"), "the Prefect server")
        yield url


@pytest.fixture
def prefect(server_url, monkeypatch):
    """Points commands at the server, and asks it for records: prefect("flow_runs")."""
    monkeypatch.setenv("PREFECT_API_URL", server_url)

    def records(kind, **body):
        reply = post(f"{server_url}/{kind}/filter", json=body, timeout=60)
        return reply.raise_for_status().json()

    return records


class FlowRuns:
    """The server's records of the runs that were given one data folder."""

    def __init__(self, prefect, data_dir):
        self.prefect, self.data_dir = prefect, str(data_dir)

    def all(self):
        """Those that have started, oldest first."""
        started = {"start_time": {"is_null_": False}}
        runs = self.prefect("flow_runs", flow_runs=started, sort="START_TIME_DESC")
        return [run for run in runs if run["parameters"].get("data_dir") == self.data_dir][::-1]

    def states(self):
        return [run["state_type"] for run in self.all()]

    def log(self):
        ids = [run["id"] for run in self.all()]
        lines = self.prefect("logs", logs={"flow_run_id": {"any_": ids}}) if ids else []
        return "\n".join(line["message"] for line in lines)

    def of_last(self, kind):
        return self.prefect(kind, flow_runs={"id": {"any_": [self.all()[-1]["id"]]}})

    def task_states(self):
        return {task["name"]: task["state_type"] for task in self.of_last("task_runs")}

    def task_graph(self):
        """The last run's task runs by name, each with the names of those it is linked from."""
        tasks = self.of_last("task_runs")
        names = {task["id"]: task["name"] for task in tasks}
        return {
            task["name"]: {names.get(i["id"]) for put in task["task_inputs"].values() for i in put}
            for task in tasks
        }


@pytest.fixture
def flow_runs(prefect, tmp_path):
    return FlowRuns(prefect, tmp_path / "data")


@pytest.fixture
def fracstat(tmp_path):
    def run(*arguments, status=0):
        done = subprocess.run(
            [BIN / "fracstat", *map(str, arguments)],
            cwd=tmp_path,
            capture_output=True,
            text=True,
            timeout=900,
        )
        assert done.returncode == status, done.stdout + done.stderr
        assert "Traceback" not in done.stderr, done.stderr
        return done

    return run
