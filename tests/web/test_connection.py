"""The page when its connection is cut, and when its server is suspended, stopped or restarted."""

import signal
import socket
from contextlib import suppress
from threading import Thread
from urllib.parse import urlsplit

import psutil
import pytest
from playwright.sync_api import expect

from tests.driving import Bench


class Cable:
    """Passes connections on to a port, except while it is cut."""

    def __init__(self, target):
        self.target, self.is_cut, self._ends = target, False, []
        self.listening = socket.create_server(("127.0.0.1", 0))
        self.port = self.listening.getsockname()[1]
        Thread(target=self._accept, daemon=True).start()

    def cut(self):
        self.is_cut = True
        for end in self._ends:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def _accept(self):
        while True:
            near, _ = self.listening.accept()
            try:
                if self.is_cut:
                    raise ConnectionError
                far = socket.create_connection(("127.0.0.1", self.target))
            except OSError:
                near.close()
                continue
            self._ends += [near, far]
            for ends in (near, far), (far, near):
                Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source, sink):
        with suppress(OSError):
            while data := source.recv(2**16):
                sink.sendall(data)
            sink.shutdown(socket.SHUT_RDWR)


@pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="It needs the signals of POSIX.")
def test_the_page_reconnects_or_says_what_to_do(browser, serve):
    server = serve("wine", "--clusters", 3, "--resolution", 16)
    port = urlsplit(server.url).port
    cable = Cable(port)
    bench = Bench(browser, server.url.replace(f":{port}", f":{cable.port}"), (1280, 720))
    page, alert = bench.page, bench.page.get_by_role("alert")
    bench.click("Cluster 2")
    selected = bench.selected

    for _ in range(2):
        cable.cut()
        expect(alert).to_contain_text("The connection to volviz is lost")
        cable.is_cut = False
        bench.settle()
        assert bench.selected == selected
    assert (bench.pixels().max(axis=-1) - bench.pixels().min(axis=-1) > 45).any()
    bench.click("Undo")
    assert bench.selected is None
    expect(alert).to_have_count(0)

    process = psutil.Process(server.process.pid)
    process.suspend()
    try:
        page.get_by_role("button", name="Redo").click()
        expect(alert).to_contain_text("volviz is not answering")
    finally:
        process.resume()
    expect(alert).to_have_count(0)
    bench.settle()
    assert bench.selected == selected

    server.process.send_signal(signal.SIGHUP)
    expect(alert).to_contain_text("start it again and open the address that it prints")
    assert server.process.wait(30) == 0
    again = serve("wine", "--resolution", 16, "--port", port)
    expect(alert).to_contain_text("It has a new key")

    # A frame on another site, as in an editor's notebook, is sent no cookie when it reloads.
    page.goto(f"http://localhost:{port}/volviz/page.css")
    page.set_content(f'<iframe src="{again.url}" width="1200" height="640"></iframe>')
    frame = page.frames[1]
    frame.wait_for_selector(".workbench")
    with frame.expect_navigation() as reloaded:
        frame.evaluate("location.reload()")
    assert reloaded.value.status == 200
    frame.wait_for_selector(".workbench")
    page.context.close()
