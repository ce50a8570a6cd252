"""What the page may not do, tried on a server of the test's own."""

import asyncio
import http.client
import socket
import threading
from urllib.parse import parse_qs, urlsplit

import aiohttp
import msgpack
import psutil
import pytest
from aiohttp import web
from playwright.sync_api import expect
from wslink.chunking import UnChunker, generate_chunks

from tests.driving import Server
from tests.pictures import blobs
from volviz.base.limits import MAX_UPLOAD_BYTES
from volviz.scene.files import VERSION
from volviz.web.panels import all_panels

ROUTES = [m.route for panel in all_panels() for m in vars(panel).values() if hasattr(m, "route")]


@pytest.fixture(scope="module")
def server():
    running = Server("wine", "--resolution", 32)
    yield running
    running.stop()


def ask(server, verb, path, headers):
    connection = http.client.HTTPConnection(urlsplit(server.url).netloc)
    connection.request(verb, path, headers=headers)
    response = connection.getresponse()
    return response.status, response.read().decode()


def key_of(server):
    return parse_qs(urlsplit(server.url).query)["secret"][0]


def test_it_listens_on_loopback_alone(server):
    sockets = psutil.Process(server.process.pid).net_connections()
    assert {s.laddr.ip for s in sockets if s.status == "LISTEN"} == {"127.0.0.1"}
    assert "Warning" not in server.errors


def test_another_host_gets_a_warning_and_every_start_a_new_key(serve, server):
    other = serve("wine", "--host", "0.0.0.0", "--resolution", 32)
    assert "Warning: other computers can reach this page" in other.errors
    assert key_of(other) != key_of(server)
    assert len(key_of(other)) >= 32


@pytest.mark.parametrize(("verb", "path"), ROUTES)
@pytest.mark.parametrize("headers", [{}, {"X-Volviz-Key": "wslink-secret"}])
def test_every_route_needs_the_key(server, verb, path, headers):
    assert ask(server, verb, path.replace("{", "").replace("}", ""), headers)[0] == 403


def test_the_socket_needs_the_key(server):
    async def answer(key, method):
        async with (
            aiohttp.ClientSession() as client,
            client.ws_connect(server.url.partition("?")[0] + "ws") as link,
        ):
            for number, (name, arguments) in enumerate(
                [("wslink.hello", [{"secret": key}]), (method, [])]
            ):
                call = {
                    "wslink": "1.0",
                    "id": f"system:c0:{number}" if not number else "rpc:c0:1",
                    "method": name,
                    "args": arguments,
                    "kwargs": {},
                }
                for chunk in generate_chunks(msgpack.packb(call), 0):
                    await link.send_bytes(chunk)
                reply, reader = None, UnChunker()
                reader.set_max_message_size(2**26)
                while reply is None:
                    reply = reader.process_chunk(await link.receive_bytes())
            return reply

    assert "wine.csv" in str(asyncio.run(answer(key_of(server), "trame.state.get"))["result"])
    refusal = asyncio.run(answer("wslink-secret", "trame.state.get"))
    assert "error" in refusal
    assert "wine.csv" not in str(refusal)


def test_the_page_without_its_key_says_what_to_open(server):
    status, text = ask(server, "GET", "/index.html?secret=wslink-secret", {})
    assert (status, "full address" in text) == (403, True)


def test_an_upload_past_the_limit_is_refused_before_it_is_read(server):
    headers = {"X-Volviz-Key": key_of(server), "Content-Length": str(MAX_UPLOAD_BYTES + 1)}
    status, text = ask(server, "POST", "/api/upload?name=big.csv", headers)
    assert (status, text[:27]) == (400, "Uploads are limited to 2 GB")


def test_uploads_are_deleted_when_the_server_is_told_to_end(serve, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    own = serve("wine", "--resolution", 32)
    assert ask(own, "POST", "/api/upload?name=mine.csv", {"X-Volviz-Key": key_of(own)})[0] == 200
    assert len(list(tmp_path.rglob("mine.csv"))) == 1
    own.process.terminate()
    own.process.wait(30)
    assert list(tmp_path.rglob("mine.csv")) == []


def test_mistakes_are_told_and_leave_the_work_intact(workbench, server, tmp_path):
    bench = workbench(url=server.url)
    page = bench.page
    bench.click("Cluster 2")
    before = bench.state("settings"), bench.selected, bench.state("trail")

    bench.type("Coverage", 7)
    expect(page.locator(".message")).to_contain_text("coverage cannot be '7'")
    expect(page.get_by_label("Coverage", exact=True)).to_have_value("0.9")

    (tmp_path / "noise.csv").write_bytes(bytes(range(256)) * 8)
    bench.open(tmp_path / "noise.csv")
    expect(page.get_by_role("dialog")).to_contain_text("noise.csv")
    page.get_by_role("dialog").get_by_role("button", name="Close").click()

    # A scene from the page must not reach a file that was never opened.
    private = tmp_path / "private.csv"
    blobs().write_csv(private)
    (tmp_path / "reach.toml").write_text(
        f"version = 1\ndata = '{private}'\nlast_seen = '{tmp_path}'"
    )
    bench.open(tmp_path / "reach.toml")
    expect(page.locator(".message")).to_contain_text("private.csv is not open")
    page.evaluate("path => trame.trigger('open_uploads', [[path]])", str(private))
    bench.settle()
    assert (bench.state("settings"), bench.selected, bench.state("trail")) == before


def test_a_wrong_guess_can_be_corrected(workbench, tmp_path):
    (tmp_path / "t.csv").write_text(
        "a,b\n" + "".join(f"{i % 7}.5,{-999 if i < 3 else i * i % 11}\n" for i in range(60))
    )
    bench = workbench(tmp_path / "t.csv", "--resolution", 32)
    bench.click("Data", "tab")
    bench.page.get_by_text("How the file is read").click()
    box = bench.page.locator(".folded [data-setting=missing_values] input")
    box.fill("-999")
    box.press("Enter")
    expect(bench.page.locator(".volviz-caption")).to_contain_text("3 left out for missing values")


def test_names_and_cells_stay_text(workbench, tmp_path):
    markup, template = "<img src=x onerror=window.ran=1>", "{{1+1}}"
    table = blobs().rename({"x": markup, "y": template})
    table = table.with_columns(table["group"].replace({"left": markup, "top": template}))
    table.write_csv(tmp_path / f"{template}.csv")
    bench = workbench(tmp_path / f"{template}.csv", "--labels", "group", "--resolution", 32)
    page = bench.page
    page.locator(".leaf button").filter(has_text=markup).click()
    for place in (".parallel", ".volviz-legends", ".tree", ".card", ".trail"):
        expect(page.locator(place)).to_contain_text(template)
    for tab in page.get_by_role("tab").all():
        tab.click()
        bench.settle()
        assert page.locator("img[src=x]").count() == 0
    bench.click("Rows", "tab")
    expect(page.locator(".rows tbody")).to_contain_text(markup)
    assert page.evaluate("window.ran") is None


@pytest.fixture
def proxied(server):
    """The server's address behind a proxy that serves it only under /lab/volviz/."""
    upstream = server.url.partition("/?")[0]

    async def forward(request):
        url = f"{upstream}/{request.match_info['rest']}?{request.rel_url.raw_query_string}"
        async with aiohttp.ClientSession(auto_decompress=False) as client:
            if request.headers.get("Upgrade") != "websocket":
                body = await request.read()
                async with client.request(
                    request.method, url, headers=request.headers, data=body, allow_redirects=False
                ) as answer:
                    return web.Response(
                        status=answer.status, headers=answer.headers, body=await answer.read()
                    )
            near = web.WebSocketResponse()
            await near.prepare(request)
            async with client.ws_connect(url, max_msg_size=0) as far:

                async def pipe(source, target):
                    async for message in source:
                        await target.send_bytes(message.data)
                    await target.close()

                await asyncio.gather(pipe(near, far), pipe(far, near), return_exceptions=True)
            return near

    app = web.Application()
    app.router.add_route("*", "/lab/volviz/{rest:.*}", forward)
    loop, runner, listening = (
        asyncio.new_event_loop(),
        web.AppRunner(app),
        socket.create_server(("127.0.0.1", 0)),
    )
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    asyncio.run_coroutine_threadsafe(runner.setup(), loop).result()
    asyncio.run_coroutine_threadsafe(web.SockSite(runner, listening).start(), loop).result()
    yield f"http://127.0.0.1:{listening.getsockname()[1]}/lab/volviz/?secret={key_of(server)}"
    asyncio.run_coroutine_threadsafe(runner.cleanup(), loop).result()
    loop.call_soon_threadsafe(loop.stop)


def test_it_works_behind_a_proxy_path(proxied, workbench, tmp_path):
    bench = workbench(url=proxied)
    bench.click("Cluster 1")
    assert bench.selected == 51
    assert (bench.pixels().std(axis=2) > 20).mean() > 0.01
    assert f"version = {VERSION}" in bench.download(tmp_path, "Save").read_text()
