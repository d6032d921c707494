import pytest

from hubcore.models.relay import side_searches


@pytest.fixture(autouse=True)
def unhurried(monkeypatch):
    """Side searches run to their end, so that no result depends on how busy the machine is."""
    monkeypatch.setattr(side_searches, "_SIDE_SECONDS", 60.0)
