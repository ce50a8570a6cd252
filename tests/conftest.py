"""Fixtures for tests in a real browser, against a real `volviz view`."""

import pytest

from tests.driving import Bench, Server, chromium


@pytest.fixture(autouse=True)
def state_folder(tmp_path_factory, monkeypatch):
    """Keep each test's drafts from the others, and from the user's."""
    folder = tmp_path_factory.mktemp("state")
    monkeypatch.setenv("VOLVIZ_STATE_DIR", str(folder))
    return folder


# Per module, because Playwright holds an event loop that other tests must not see.
@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def serve():
    """Return a function that starts `volviz view` with some arguments."""
    servers = []

    def start(*arguments):
        servers.append(Server(*arguments))
        return servers[-1]

    yield start
    for server in servers:
        server.stop()


@pytest.fixture
def workbench(browser, serve):
    """Return a function that opens the page. A script error or an outside request fails."""
    benches = []

    def start(*arguments, url=None, size=(1280, 720)):
        benches.append(Bench(browser, url or serve(*arguments).url, size))
        return benches[-1]

    yield start
    for bench in benches:
        bench.page.context.close()
        assert bench.problems == []
