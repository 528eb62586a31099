import pytest

from fracstat_tasks.sources import fetch, fred
from fracstat_tasks.sources.service import Service


@pytest.fixture
def quick_fred(service, fred_key, monkeypatch):
    """The stand-in, with no rate limit and no pause before a retry."""
    monkeypatch.setattr(fred, "SERVICE", Service("FRED", 0, limit_wait=0))
    monkeypatch.setattr(fetch, "RETRY_DELAYS", (0, 0, 0))
    return service
