"""What Prefect's real blocks post. Each service is a stand-in on loopback."""

import json
import re
from uuid import uuid4

import pytest
import requests
from prefect.blocks import notifications

from fracstat_tasks.notification.dialects import DISCORD, PLAIN, SLACK, dialect_of
from tests.support.services import StandIn
from tests.tasks.notification.conftest import ago

TEAMS_URL = (
    "https://prod-1.westus.logic.azure.com:443/workflows/abc/triggers/manual/paths/invoke"
    "?api-version=2016-06-01&sig=s3cret"
)
BLOCKS = {
    "slack": lambda: notifications.SlackWebhook(url="https://hooks.slack.com/services/T1/B2/C3"),
    "discord": lambda: notifications.DiscordWebhook(webhook_id="1" * 18, webhook_token="t" * 40),
    "teams": lambda: notifications.MicrosoftTeamsWebhook(url=TEAMS_URL),
    "email": lambda: notifications.SendgridEmail(
        api_key="key", sender_email="me@example.com", to_emails=["ann@example.com"]
    ),
}
HOSTILE = (
    "# <!channel> <@U123> @everyone <at>Ann</at> <https://x.example|click> [here](https://x.example)"
    " **loud** _soft_ `code` <b>bold</b> www.x.example :fire:"
)


class Service(StandIn):
    """It stands at every address, and refuses the posts that hold a text of `refusing`."""

    def __init__(self, monkeypatch):
        super().__init__()
        self.refusing, request = [], requests.Session.request

        def redirected(session, method, url, **options):
            if any(text in url + str(options["data"]) for text in self.refusing):
                self.faults.append((400, "no"))
            return request(session, method, self.url, **options)

        monkeypatch.setattr(requests.Session, "request", redirected)

    def save(self, block):
        name = f"service-{uuid4().hex[:8]}"
        block.save(name)
        self.block = f"{block.get_block_type_slug()}/{name}"

    def received(self):
        posts, self.posts = self.posts, []
        return [json.loads(post) for post in posts]


@pytest.fixture
def service(desks, monkeypatch):
    service = Service(monkeypatch)
    yield service
    service.server.shutdown()
    service.server.server_close()


def texts(payload):
    """Every text in it, the message's among them."""
    if isinstance(payload, dict | list):
        parts = payload.values() if isinstance(payload, dict) else payload
        return [text for part in parts for text in texts(part)]
    return [payload] if isinstance(payload, str) else []


def posted(folder, service, name, *series):
    service.save(BLOCKS[name]())
    folder.watchlist("one", *series)
    folder.run("one", service)
    for one in series:
        folder.plant(one, "revision", message="Revised (p < 0.01).")
    assert folder.run("one", service) == []
    (payload,) = service.received()
    return payload


@pytest.mark.parametrize(
    ("name", "body"),
    [
        ("slack", "fred:GDP_1: Revised (p &lt; 0.01).\nS&amp;P 500: Revised (p &lt; 0.01)."),
        ("discord", "fred:GDP_1: Revised (p < 0.01).\nS&P 500: Revised (p < 0.01)."),
        ("teams", "fred:GDP_1: Revised (p < 0.01).\n\nS&P 500: Revised (p < 0.01)."),
        ("email", "fred:GDP_1: Revised (p &lt; 0.01).<br>\nS&amp;P 500: Revised (p &lt; 0.01)."),
    ],
)
def test_ordinary_lines_arrive_as_they_are_and_apart(folder, service, name, body):
    payload = posted(folder, service, name, "S&P 500", "fred:GDP_1")
    assert any(text.endswith(body) for text in texts(payload))


@pytest.mark.parametrize("name", BLOCKS)
def test_a_name_is_no_mention_link_or_markup(folder, service, name):
    payload = posted(folder, service, name, HOSTILE)
    # An email's subject is plain text, and asterisks mean nothing in its body.
    payload.pop("subject", None)
    signs = r"<[!@a-z/]|@\w|https://x|www\.|\]\(|:fire:|(?m:^#)"
    signs += r"|(?<!\\)[*_`]" * (name != "email")
    ours = [text for text in texts(payload) if "channel" in text]
    assert any("Revised" in text for text in ours)
    assert [re.findall(signs, text) for text in ours] == [[]] * len(ours)
    assert "mention" not in json.dumps(payload).replace("allow_mentions", "")


def test_a_message_fits_discord_though_escapes_double_it(folder, service):
    payload = posted(folder, service, "discord", *(f"{'*' * 110}{i}" for i in range(20)))
    assert 1500 < len(payload["content"]) <= 2000


def test_a_custom_webhook_is_known_by_its_host():
    hosts = "hooks.slack.com", "discord.com", "notdiscord.com"
    assert [dialect_of("custom-webhook", host) for host in hosts] == [SLACK, DISCORD, PLAIN]


SEVERAL = {
    "email": lambda: notifications.SendgridEmail(
        api_key="key", sender_email="me@example.com", to_emails=["ann@a.org", "bob@b.org"]
    ),
    "channels": lambda: notifications.MattermostWebhook(
        hostname="127.0.0.1", token="token", channels=["ann", "bob"]
    ),
    "urls": lambda: notifications.SlackWebhook(url="json://127.0.0.1/ann, json://127.0.0.1/bob"),
}


@pytest.fixture(params=SEVERAL)
def refusing(folder, service, request):
    """Of its two recipients, it refuses the second."""
    service.save(SEVERAL[request.param]())
    service.refusing = ["bob"]
    folder.run("one", service)
    return service


def test_a_refused_recipient_is_tried_again_alone(folder, refusing):
    folder.plant("A", "revision")
    for _ in range(3):
        (problem,) = folder.run("one", refusing)
    assert problem.text.startswith(f"Could not notify recipient 2 of {refusing.block}")
    assert len(refusing.received()) == 1
    assert "ann" not in str(folder.store.rows("alerts"))
    folder.plant("B", "verdict")
    refusing.refusing = []
    assert folder.run("one", refusing) == folder.run("one", refusing) == []
    assert ["A: revision" in str(post) for post in refusing.received()] == [False, True]
    assert folder.undelivered() == []
    assert [alert["reached"] for alert in folder.store.rows("alerts")] == [None, None]


def test_a_recovery_too_reaches_the_others_once(folder, refusing):
    folder.plant("A", "failing")
    folder.run("one", refusing)
    folder.end("A")
    for _ in range(2):
        folder.run("one", refusing)
    assert ["recovered" in str(post) for post in refusing.received()] == [False, True]


def test_a_weekly_monitor_tries_a_refused_recipient_again(folder, refusing):
    folder.plant("A", "revision", created_at=ago(8))
    folder.run("one", refusing)
    refusing.refusing = []
    folder.run("one", refusing)
    assert len(refusing.received()) == 2


def test_an_alert_waits_a_week_for_a_refused_recipient(folder, refusing):
    folder.plant("A", "revision", created_at=ago(8))
    folder.plant("B", "revision", created_at=ago(6))
    for _ in range(2):
        folder.run("one", refusing)
    assert [len(folder.store.rows("alerts", name)[0]["undelivered"]) for name in "AB"] == [0, 1]
