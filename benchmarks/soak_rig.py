"""The soak's moving parts: the sources, a Prefect server, and a served monitor to kill."""

import json
import os
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import date
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs, urlsplit
from uuid import uuid4

import httpx

from fracstat_flows.prefect_setup import DEFAULTS, QUIET
from tests.support.commands import answers, background, free_port, kill, wait_for
from tests.support.services import KEY, StandIn, chart

from .soak_plan import Plan, is_yahoo

BLOCK, SECOND_BLOCK = "custom-webhook/soak", "custom-webhook/second"
FINAL = {"COMPLETED", "FAILED", "CRASHED", "CANCELLED"}
# More than any run uses.
MANY = 1000


class Sources(StandIn):
    """FRED and Yahoo as they are at one update."""

    down: frozenset[str] = frozenset()

    def show(self, plan: Plan, number: int) -> None:
        self.down = frozenset(plan.updates[number].down)
        for name in plan.names:
            if is_yahoo(name):
                self.charts[name] = chart(plan.values(name, number))
            else:
                self.series[name] = plan.values(name, number)

    def answer(self, target: str) -> Any:
        parts = urlsplit(target)
        (name,) = parse_qs(parts.query).get("series_id", [parts.path.rpartition("/")[2]])
        return (503, "down") if name in self.down else super().answer(target)


class Webhook(StandIn):
    def accept(self) -> None:
        self.faults = []

    def refuse(self) -> None:
        self.faults = [(500, "down")] * MANY

    def hang(self) -> None:
        self.faults = ["hang"] * MANY

    def turned_away(self) -> int:
        """The posts since it began to refuse or hang."""
        return MANY - len(self.faults) if self.faults else 0

    def messages(self) -> list[str]:
        return [json.loads(post)["text"] for post in self.posts]


@contextmanager
def prefect_server(
    folder: Path, sources: Sources, webhooks: dict[str, Webhook]
) -> Iterator[httpx.Client]:
    """Points this process and its children at loopback. Enter before importing Prefect."""
    port = free_port()
    url = f"http://127.0.0.1:{port}/api"
    for name in [name for name in os.environ if name.startswith("PREFECT_")]:
        del os.environ[name]
    os.environ.update(
        DEFAULTS | QUIET,
        PREFECT_API_URL=url,
        PREFECT_HOME=str(folder / "prefect"),
        PREFECT_RUNNER_POLL_FREQUENCY="3",
        XDG_CACHE_HOME=str(folder / "cache"),
        FRACSTAT_FRED_URL=sources.url,
        FRACSTAT_YAHOO_URL=sources.url,
        FRED_API_KEY=KEY,
    )
    start = "server", "start", "--host", "127.0.0.1", "--port", port, "--no-ui"
    with background("prefect", *start), httpx.Client(base_url=url, timeout=60) as api:
        from prefect.blocks.notifications import CustomWebhookNotificationBlock as Block

        wait_for(lambda: answers(f"{url}/health"), "the Prefect server")
        for block, webhook in webhooks.items():
            name = block.partition("/")[2]
            Block(name=name, url=webhook.url, json_data={"text": "{{body}}"}).save(name)
        yield api


def monitor_once(watchlist: Path, data: Path, *blocks: str) -> int:
    """The command's exit status."""
    notify = (word for block in blocks for word in ("--notify", block))
    with background("fracstat", "monitor", watchlist, "--data-dir", data, *notify) as process:
        return process.wait(420)


class ServedMonitor(ExitStack):
    """`fracstat monitor --cron`, due in six months, so that it runs only when triggered."""

    def __init__(self, api: httpx.Client, watchlist: Path, data: Path) -> None:
        super().__init__()
        cron = f"0 0 1 {(date.today().month + 5) % 12 + 1} *"
        self.command = "monitor", watchlist, "--cron", cron, "--data-dir", data, "--notify", BLOCK
        self.api, self.log = api, watchlist.with_name("monitor.log")

    def serve(self) -> None:
        log = self.enter_context(self.log.open("a"))
        self.process = self.enter_context(
            background("fracstat", *self.command, cwd=self.log.parent, stdout=log, stderr=log)
        )
        self.wait(self._deployments, "the deployment")

    def trigger(self) -> str:
        (deployment,) = self._deployments()
        path = f"deployments/{deployment['id']}/create_flow_run"
        return self._ask("POST", path, idempotency_key=str(uuid4()))["id"]

    def state(self, run: str) -> str:
        return self._ask("GET", f"flow_runs/{run}")["state_type"]

    def finish(self, run: str) -> str:
        self.wait(lambda: self.state(run) in FINAL, "the run's end")
        return self.state(run)

    def kill(self) -> None:
        """SIGKILL, for the serving process and its run."""
        kill(self.process)

    def kill_run(self) -> None:
        """SIGKILL for the run alone, as when it runs out of memory."""
        for child in self.process.children(recursive=True):
            child.kill()

    def slots_held(self) -> int:
        limits = self._ask("POST", "v2/concurrency_limits/filter")
        return sum(limit["active_slots"] for limit in limits)

    def wait(self, condition: Callable[[], object], what: str, pause: float = 0.5) -> None:
        # Longer than the lease on a killed run's concurrency slot.
        deadline = time.monotonic() + 420
        while not condition():
            if self.process.poll() is not None or time.monotonic() > deadline:
                raise SystemExit(f"Gave up waiting for {what}.\n{self.log.read_text()[-3000:]}")
            time.sleep(pause)

    def _deployments(self) -> Any:
        return self._ask("POST", "deployments/filter")

    def _ask(self, method: str, path: str, **body: str) -> Any:
        """The server answers 503 while SQLite is busy; Prefect's own client tries again too."""
        for pause in (1, 2, 4, 8, 16, 0):
            reply = self.api.request(method, path, json=body)
            if reply.status_code != 503:
                break
            time.sleep(pause)
        return reply.raise_for_status().json()
