"""What only a connection has: keys, a server's limits, timeouts and retries."""

import email.utils
import http.server
import json
import threading
import time

import networkx as nx
import pytest
from conftest import serving

import lacuna

ADMIN, READ = "admin-key-0123456789", "read-key-0123456789"
GRAPH = {"nodes": 2, "links": 1, "directed": False, "warnings": [], "labelings": []}


def test_keys_and_limits(tmp_path, refused):
    with serving(tmp_path, "--max-cells", "20000", LACUNA_ADMIN_KEYS=ADMIN, LACUNA_READ_KEYS=READ) as url:
        admin, reader = lacuna.connect(url, key=ADMIN), lacuna.connect(url + "/", key=READ)
        admin.upload("line", nx.path_graph(1500), weight=None).formula("adj(x, y)", name="linked")
        line = reader["line"]
        assert list(reader) == ["line"] and READ not in repr((reader, line))
        assert [row["id"] for row in line.nodes()] == [str(node) for node in range(1500)]
        assert line.scenario(failed_links=[(1, 2)]).formula("adj(x, y)")(x=1, y=2) is False
        with refused("forbidden"):
            line.edit(remove_nodes=[1])
        with refused("not_found"):
            reader["a/b c"]
        (tmp_path / "long.csv").write_bytes(b"a,b\n" * 5_000_000)
        with refused("unauthorized"):
            lacuna.connect(url).upload("long", tmp_path / "long.csv")


@pytest.fixture
def mock():
    """A server that gives its `replies` in turn. For None it hangs up, and for "late" it first waits for the test's end."""
    ended = threading.Event()

    class Handler(http.server.BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def do_GET(self):
            self.rfile.read(int(self.headers.get("Content-Length", 0)))
            server.requests.append((self.command, self.path))
            reply = server.replies.pop(0)
            if reply in (None, "late"):
                self.close_connection = ended.wait(30 if reply else 0) or True
                return
            status, headers, body = reply
            self.send_response(status)
            for header in {**headers, "Content-Length": len(body)}.items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(body.encode())

        do_POST = do_PATCH = do_DELETE = do_GET

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.url = [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        ended.set()
        server.shutdown()


@pytest.fixture
def waits(monkeypatch):
    waits = []
    monkeypatch.setattr(time, "sleep", waits.append)
    return waits


def ok(body):
    return 200, {}, json.dumps(body)


def busy(wait):
    return 429, {"Retry-After": wait}, json.dumps({"code": "rate_limited", "detail": "too many requests"})


def test_retries_honour_retry_after(mock, waits):
    date = email.utils.formatdate(time.time() + 40, usegmt=True)
    mock.replies = [ok(GRAPH), busy("7"), (503, {"Retry-After": date}, "<html>"), (502, {}, ""), ok({"distance": 3})]
    assert lacuna.connect(mock.url + "/behind/proxy")["g"].distance("a", "b") == 3
    assert 7 <= waits[0] < 8 and 20 < waits[1] < 41 and 0 < waits[2] < 1
    assert mock.requests[1:] == [("POST", "/behind/proxy/v1/graphs/g/distance")] * 4


@pytest.mark.parametrize(("wait", "tries"), [("1", 3), ("soon", 3), ("1000", 1)])
def test_retries_end(mock, waits, refused, wait, tries):
    mock.replies = [busy(wait)] * 5
    with refused("rate_limited", "too many requests"):
        lacuna.connect(mock.url, retries=2)["g"]
    assert len(mock.requests) == tries == len(waits) + 1


def test_a_question_is_repeated_after_a_lost_reply_and_a_change_is_not(mock, waits, refused):
    mock.replies = [ok(GRAPH), None, None, ok({"adjacent": True}), busy("1"), None]
    server = lacuna.connect(mock.url)
    assert server["g"].adjacent("a", "b")
    with refused("unreachable", "may or may not have been made"):
        del server["g"]
    assert [method for method, _ in mock.requests] == ["GET", "POST", "POST", "POST", "DELETE", "DELETE"]


def test_a_late_or_foreign_reply(mock, refused):
    mock.replies = ["late", (200, {}, "<html>"), (301, {"Location": "https://example.org"}, "")]
    with refused("timeout", mock.url):
        lacuna.connect(mock.url, timeout=0.2)["g"]
    with refused("unreachable", "not Lacuna"):
        lacuna.connect(mock.url)["g"]
    with refused("unreachable", "points to https://example.org"):
        lacuna.connect(mock.url)["g"]


@pytest.mark.parametrize("settings", [{"url": "localhost:1"}, {"url": "http://a:b"}, {"key": "key\n"}, {"timeout": 0}])
def test_wrong_settings(refused, settings):
    with refused("bad_request"):
        lacuna.connect(**settings)
