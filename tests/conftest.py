"""Fixtures for tests in a real browser, against a real `volviz view`."""

import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.driving import Bench, Server


@pytest.fixture(scope="module")  # Playwright holds an event loop, which other tests must not see.
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(
            executable_path=program, args=[*quiet, "--disable-quic", "--enable-unsafe-swiftshader"]
        )
        yield chromium
        chromium.close()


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
