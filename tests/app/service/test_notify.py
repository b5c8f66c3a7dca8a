import json
import sys
import threading
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

from taktline.model.results.run import RunRecord
from taktline.service.notify import notify
from taktline.settings import NotifySettings

TIMES = dict.fromkeys(("started_at", "finished_at", "as_of"), datetime(2027, 1, 5, tzinfo=UTC))
RECORD = RunRecord(id="r1", trigger="schedule", outcome="incomplete", **TIMES)


@pytest.fixture
def server(monkeypatch):
    """Answers with the status in the path, or not at all for 0."""
    monkeypatch.setenv("no_proxy", "*")
    ended = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            server.posts.append((self.headers["Authorization"], json.loads(body)))
            if status := int(self.path.split("/")[1]):
                self.send_response_only(status)
                self.send_header("Location", "/200/")
                self.end_headers()
            else:
                ended.wait()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.posts, server.url = [], f"http://me:s3cret@127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        ended.set()
        server.shutdown()


def test_the_webhook_gets_the_record(server, caplog):
    notify(NotifySettings(webhook=f"{server.url}/204/s3cret"), RECORD)
    assert server.posts == [("Basic bWU6czNjcmV0", RECORD.model_dump(mode="json"))]
    assert not caplog.text


@pytest.mark.parametrize(("status", "timeout"), [(500, 20), (302, 20), (0, 0.1)])
def test_a_failing_webhook_is_logged_without_its_address(server, caplog, status, timeout):
    notify(NotifySettings(webhook=f"{server.url}/{status}/s3cret", timeout=timeout), RECORD)
    assert "The webhook failed" in caplog.text
    assert not status or str(status) in caplog.text
    assert "s3cret" not in caplog.text


def test_the_command_gets_the_record_and_no_settings(monkeypatch):
    monkeypatch.setenv("TAKTLINE_STORE__URL", "sqlite:///s3cret.db")
    code = (
        "import json, os, sys;"
        "json.dump([json.load(sys.stdin), dict(os.environ), sys.argv[1]], open('told', 'w'))"
    )
    notify(NotifySettings(command=[sys.executable, "-c", code, "$HOME; *"]), RECORD)
    record, variables, argument = json.loads(Path("told").read_text())
    assert (record["id"], argument) == ("r1", "$HOME; *")
    assert variables["TAKTLINE_OUTCOME"] == "incomplete"
    assert "TAKTLINE_STORE__URL" not in variables


@pytest.mark.parametrize(
    ("command", "timeout", "said"),
    [
        ([sys.executable, "-c", "exit(4)"], 20, "exit status 4"),
        ([sys.executable, "-c", "import time; time.sleep(60)"], 0.1, "did not end"),
        (["./no-such-program"], 20, "cannot be started"),
    ],
)
def test_a_failing_command_is_logged_without_its_arguments(caplog, command, timeout, said):
    notify(NotifySettings(command=[*command, "s3cret"], timeout=timeout), RECORD)
    assert said in caplog.text
    assert "s3cret" not in caplog.text
