import pytest

from hubcore.models.relay.auto import method as auto


@pytest.fixture(autouse=True)
def unhurried(monkeypatch):
    """Side searches run to their end, so that no result depends on how busy the machine is."""
    monkeypatch.setattr(auto, "_SIDE_SECONDS", 60.0)
