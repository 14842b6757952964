import hashlib
import threading
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

import coldsky
from coldsky import ColdskyError, UsageError
from coldsky.sources import downloads as fetch
from weather_files import GREENSBORO, SAND_POINT, cli, surfrad_day

FILES = {"a.tmy3": GREENSBORO.read_bytes(), "b.tmy3": SAND_POINT.read_bytes()}
WORKFLOWS = Path(__file__).parents[2] / "workflows"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.lstrip("/")
        self.server.requests.append(name)
        status, body, promised = self.server.replies.get(name, (404, b"", None))
        self.send_response(status)
        self.send_header("Content-Length", str(promised or len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.replies = (
            [],
            {name: (200, data, None) for name, data in FILES.items()},
        )
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("COLDSKY_MIRROR", f"http://127.0.0.1:{server.server_port}")
        sums = {name: hashlib.sha256(data).hexdigest() for name, data in FILES.items()}
        monkeypatch.setattr(fetch, "checksums", lambda source: sums)
        yield server
        server.shutdown()


def test_a_workflow_fetches_once(server, tmp_path):
    for _ in range(2):
        report = coldsky.run(WORKFLOWS / "us-tmy3.toml", tmp_path / "out", until="stations")
    assert len(report["stations"]) == 2 and sorted(server.requests) == list(FILES)


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        ((404, b"", None), "not found"),
        ((503, b"", None), "answered 503"),
        ((200, FILES["b.tmy3"][:5000], len(FILES["b.tmy3"])), "broke off"),
        ((200, FILES["a.tmy3"], None), "checksum is wrong"),
        ((200, b"<!DOCTYPE html><p>Log in", None), "web page"),
    ],
    ids=["404", "503", "broken", "checksum", "html"],
)
def test_a_failure_keeps_the_rest_and_the_next_fetch_resumes(server, tmp_path, reply, cause):
    good, server.replies["b.tmy3"] = server.replies["b.tmy3"], reply
    with pytest.raises(ColdskyError, match=f"b.tmy3: .*{cause}"):
        coldsky.fetch("tmy3")
    assert [path.name for path in (tmp_path / "downloads/tmy3").iterdir()] == ["a.tmy3"]
    server.replies["b.tmy3"], server.requests = good, []
    assert {path.name: path.read_bytes() for path in coldsky.fetch("tmy3")} == FILES
    assert server.requests == ["b.tmy3"]


def test_a_file_that_rotted_is_fetched_again(server):
    coldsky.fetch("tmy3")[0].write_text("rot")
    assert coldsky.fetch("tmy3")[0].read_bytes() == FILES["a.tmy3"]


def test_without_a_network_the_error_says_how_to_use_a_folder(tmp_path):
    result = cli("run", WORKFLOWS / "us-tmy2.toml", "--out", tmp_path)
    assert result.returncode == 1 and "coldsky run WORKFLOW.toml FOLDER" in result.stderr


def test_every_file_has_a_checksum():
    assert (len(fetch.checksums("tmy2")), len(fetch.checksums("tmy3"))) == (52, 1020)


def test_surfrad_takes_only_the_days_it_lacks(server):
    server.replies = {
        "bon/2022/bon22365.dat": (200, surfrad_day("2022-12-31").encode(), None),
        "bon/2023/bon23002.dat": (200, b"<html>Sorry</html>", None),
    }
    arguments = (
        "fetch",
        "surfrad",
        "--station",
        "bon",
        "--start",
        "2022-12-31",
        "--end",
        "2023-01-02",
    )
    result = cli(*arguments)
    assert result.returncode == 0 and "2 bon days not on the server" in result.stderr
    assert [path.name for path in Path(result.stdout.strip()).rglob("*.dat")] == ["bon22365.dat"]
    server.requests.clear()
    cli(*arguments)
    assert sorted(server.requests) == ["bon/2023/bon23001.dat", "bon/2023/bon23002.dat"]


def test_a_recent_day_that_was_taken_early_is_taken_again(server):
    day = datetime.now(UTC).date() - timedelta(2)
    whole = surfrad_day(day).encode()
    for body in (whole[: whole.index(b"\n", 9000) + 1], whole):
        server.replies[f"bon/{day:%Y}/bon{day:%y%j}.dat"] = (200, body, None)
        assert (
            coldsky.fetch("surfrad", stations=["bon"], start=day, end=day)[0].read_bytes() == body
        )


@pytest.mark.parametrize(
    "arguments", [{"stations": ["xyz"], "start": "2020-01-01"}, {}, {"start": "01/02/2020"}]
)
def test_wrong_requests(arguments):
    with pytest.raises(UsageError):
        coldsky.fetch("surfrad", **arguments)
