"""Notification blocks on the real Prefect server, each posting to a webhook on loopback."""

import json
from uuid import uuid4

import pytest

from tests.support.services import StandIn


class Desk(StandIn):
    """A saved block, and what its webhook receives."""

    def __init__(self):
        super().__init__()
        self.name = f"desk-{uuid4().hex[:8]}"
        self.block = f"custom-webhook/{self.name}"
        self.save()

    def save(self):
        from prefect.blocks.notifications import CustomWebhookNotificationBlock as Hook

        data = {"text": "{{body}}", "subject": "{{subject}}"}
        Hook(name="hook", url=f"{self.url}/s3cret", json_data=data).save(self.name)

    def delete(self):
        from prefect.blocks.core import Block

        Block.delete(self.block)

    def heard(self):
        """The lines of each message since the last call."""
        posts, self.posts = self.posts, []
        return [json.loads(post)["text"].split("\n") for post in posts]


@pytest.fixture
def desks(server_url):
    """Two desks. Prefect in this process talks to the server meanwhile."""
    from prefect.settings import PREFECT_API_URL, temporary_settings

    with temporary_settings({PREFECT_API_URL: server_url}):
        both = Desk(), Desk()
        yield both
    for desk in both:
        desk.server.shutdown()
        desk.server.server_close()
