import pytest

from tests.browser.support import Planner, Server, chromium


@pytest.fixture(scope="session")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as started:
        yield started


@pytest.fixture
def planner(browser, server):
    """A new user. No request may leave the machine, and no script may fail, on the server or in the browser."""
    logged = len(server.log)
    user = Planner(browser, server.url)
    yield user
    user.context.close()
    assert user.outside == []
    assert user.errors == []
    assert "Traceback" not in server.log[logged:]
