"""Who may reach the server that the test has started, and which files it gives."""

import http.client
import re
import socket
import subprocess
import sys
from urllib.parse import urlencode

import psutil
import pytest

from bayescorr._support import limits

SOCKET = {"Upgrade": "websocket", "Connection": "Upgrade", "Sec-WebSocket-Version": "13"}
SOCKET |= {"Sec-WebSocket-Key": "dGhlIHNhbXBsZSBub25jZQ=="}
SOCKET_PATH = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"


def answer(server, path, headers=None, method="GET"):
    connection = http.client.HTTPConnection(server.origin.removeprefix("http://"), timeout=60)
    connection.request(method, path, headers=headers or {})
    return connection.getresponse()


def test_the_first_line_is_an_address_on_this_machine_alone(server):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[0-9a-f]{32}", server.address)
    assert answer(server, f"/?token={server.token}").getheader("Location") == f"/{server.token}/"
    listening = [each for each in psutil.Process(server.process.pid).net_connections() if each.status == "LISTEN"]
    assert [each.laddr.ip for each in listening] == ["127.0.0.1"]


def test_every_request_and_socket_needs_the_token(server):
    page = answer(server, f"/{server.token}/")
    script = re.search(rf'src="/{server.token}(/[^"]+\.js)"', page.read().decode())[1]
    assert (page.status, "default-src 'self'" in page.getheader("Content-Security-Policy")) == (200, True)
    assert answer(server, f"/{server.token}{script}").status == 200
    assert answer(server, f"/{server.token}{SOCKET_PATH}", SOCKET).status == 101
    for wrong in ("", f"/{'0' * 32}", f"/{server.token[:-1]}", f"/{server.token}0"):
        assert [answer(server, wrong + path).status for path in ("/", "/?token=0", script, "/file")] == [403] * 4
        assert answer(server, wrong + SOCKET_PATH, SOCKET).status == 403


@pytest.mark.parametrize(
    "header",
    [
        {"Host": "other.example"},
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
    ],
)
def test_another_host_or_origin_is_refused_even_with_the_token(server, header):
    assert answer(server, f"/{server.token}/", header).status == 403
    assert answer(server, f"/{server.token}{SOCKET_PATH}", SOCKET | header).status == 403


def test_an_upload_over_the_readers_limit_is_refused_unread(server):
    path = f"/{server.token}/_nicegui/client/1/upload/1"
    assert answer(server, path, {"Content-Length": str(2 * limits.TABLE_BYTES)}, "POST").status == 413
    assert answer(server, path, {"Transfer-Encoding": "chunked"}, "POST").status == 411


def test_downloads_stay_inside_the_served_folder(server):
    job, secret = server.folder / "job", server.folder.parent / "secret.html"
    job.mkdir()
    for path in (job / "model.toml", job / "report.html", secret, secret.with_name("model.toml")):
        path.write_text("")
    (job / "link.html").symlink_to(secret)

    def file(job, name):
        return answer(server, f"/{server.token}/file?{urlencode({'job': job, 'name': name})}")

    assert file("job", "report.html").getheader("Content-Security-Policy").startswith("sandbox;")
    tries = [("job", "../../secret.html"), ("job", str(secret)), ("job", "link.html"), ("..", "secret.html")]
    tries += [(str(secret.parent), "secret.html"), ("job", "model.toml"), ("job", "a\0.html")]
    assert [file(*each).status for each in tries] == [404] * len(tries)


def test_a_port_in_use_gets_a_plain_message(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        command = [sys.executable, "-m", "bayescorr", "serve", tmp_path, "--port", str(port), "--no-browser"]
        ended = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (ended.returncode, ended.stdout) == (2, "")
    assert ended.stderr == f"Error: Port {port} is in use. Choose another with --port, or leave that out.\n"
