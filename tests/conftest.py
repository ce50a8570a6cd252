"""How the suite is run, and fixtures for tests in a real browser, against a real `volviz view`."""

import os
import signal

import pytest

from tests.driving import Bench, Server, chromium

# These start browsers, servers and windows. They go first, so that no worker ends with a long file.
SLOW = ("tests/web/", "tests/desktop/", "tests/test_", "tests/table/scanning/", "tests/export/")


def pytest_configure():
    # Idle threads would spin, on the core that the other worker needs.
    os.environ.setdefault("OMP_WAIT_POLICY", "passive")
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")
    # Under nohup, or in a shell's background, the programs that tests signal would ignore these
    # too. A handler is not inherited.
    for name in ("SIGHUP", "SIGINT"):
        if (number := getattr(signal, name, None)) and signal.getsignal(number) is signal.SIG_IGN:
            signal.signal(number, lambda *_: None)


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: not item.nodeid.startswith(SLOW))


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
