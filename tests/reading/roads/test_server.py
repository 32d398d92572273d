"""Servers that fail, or are no OSRM. Each is a small one of our own on loopback."""

import gzip
import json
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from gpu_vrp.reading.roads import server
from tests.sheets import load_sheet, refusal, said
from tests.streets import free_port

ORDERS = "id,lat,lon,demand\ndepot,52,5,\na,52.01,5,1"
TABLE = {"code": "Ok", "distances": [[0, 1500], [1400, -0.1]], "durations": [[0, 180], [150, 0]]}


def reply(status, body="", **headers):
    data = body if isinstance(body, bytes) else json.dumps(body).encode()
    lines = [
        f"HTTP/1.0 {status} Said",
        *(f"{k.replace('_', '-')}: {v}" for k, v in headers.items()),
    ]
    return "\r\n".join([*lines, "", ""]).encode() + data


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        """Gives the replies in turn, and the last from then on. A list is sent slowly."""
        self.server.requests.append(self)
        answer = self.server.replies[: len(self.server.requests)][-1]
        with suppress(OSError):
            for piece in answer if isinstance(answer, list) else [answer]:
                self.wfile.write(piece)
                time.sleep(0.02 * isinstance(answer, list))


@pytest.fixture
def fake():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as own:
        own.requests, own.address = [], f"http://127.0.0.1:{own.server_port}"
        threading.Thread(target=own.serve_forever, args=(0.01,)).start()
        yield own
        own.shutdown()


def test_a_busy_server_is_asked_again(tmp_path, fake):
    zipped = reply(200, gzip.compress(json.dumps(TABLE).encode()), Content_Encoding="gzip")
    fake.replies = [reply(503), reply(200, b'{"code":', Content_Length=500), zipped]
    problem = load_sheet(tmp_path, ORDERS, roads=fake.address)
    assert problem.distance.tolist() == [[0, 1.5], [1.4, 0]]
    assert problem.duration.tolist() == [[0, 3], [2.5, 0]]


@pytest.mark.parametrize(
    ("answer", "requests", "message"),
    [
        (reply(500), 3, "answers with the error 500"),
        (b"", 3, "broke off its answer"),
        (b"220 mail ready\r\n", 3, "does not speak HTTP"),
        (reply(200, b"<html>Welcome</html>"), 1, "status 200 and '<html>Welcome</html>'"),
        (reply(404, {"detail": "Not Found"}), 1, "does not answer as OSRM does"),
        (reply(401), 1, "denies access"),
        (reply(302, Location="/login"), 1, "redirects to /login"),
        (reply(400, {"code": "NoSegment", "message": "No road"}), 1, "(NoSegment: No road)"),
        (reply(400, {"code": "TooBig"}), 7, "refuses the request (TooBig)"),
        (reply(200, TABLE | {"distances": None}), 1, "without usable distances"),
        (reply(200, TABLE | {"durations": [[0, "soon"], [1, 0]]}), 1, "without usable durations"),
        (reply(200, TABLE | {"durations": [[0, -500], [1, 0]]}), 1, "without usable"),
        (reply(200, TABLE | {"distances": [[0, 1], [1]]}), 1, "tables of 2 x 2 entries"),
    ],
    ids=range(13),
)
def test_faults_are_said_after_a_bounded_number_of_tries(tmp_path, fake, answer, requests, message):
    fake.replies = [answer]
    refused = refusal(tmp_path, ORDERS, roads=fake.address)
    assert refused.startswith(f"roads: the server {fake.address} ")
    assert (message in refused, len(fake.requests)) == (True, requests), refused


@pytest.mark.parametrize("pieces", [[b""] * 20, [reply(200, b""), *[b" "] * 20]])
def test_a_silent_or_endless_answer_times_out(tmp_path, fake, monkeypatch, pieces):
    monkeypatch.setattr(server, "ANSWER_SECONDS", 0.1)
    fake.replies = [pieces]
    assert "did not answer within 0.1 s" in refusal(tmp_path, ORDERS, roads=fake.address)
    assert len(fake.requests) <= 2


def test_a_server_that_is_down(tmp_path):
    message = refusal(tmp_path, ORDERS, roads=f"http://127.0.0.1:{free_port()}")
    assert "cannot be reached. Start osrm-routed" in message


def test_a_login_a_path_and_a_profile_but_no_proxy(tmp_path, fake, monkeypatch):
    monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{free_port()}")
    fake.replies = [reply(200, TABLE)]
    address = fake.address.replace("//", "//ann:secret@") + "/maps/route/v1/bike/5,52"
    problem = load_sheet(tmp_path, ORDERS, roads=address)
    (request,) = fake.requests
    assert request.path.startswith("/maps/table/v1/bike/5.000000,52.000000;5.000000,52.010000?")
    assert request.headers["Authorization"] == "Basic YW5uOnNlY3JldA=="
    assert "secret" not in said(problem) + repr(problem)


def test_what_is_refused_before_anything_is_sent(tmp_path, fake):
    for address in (fake.address.removeprefix("http://"), "roads.csv", "http://", "http://[1"):
        assert "must be the address of an OSRM server" in refusal(tmp_path, ORDERS, roads=address)
    planar = ORDERS.replace("lat,lon", "x,y")
    assert "lat and lon, which `roads:` needs" in refusal(tmp_path, planar, roads=fake.address)
    assert "as `roads:`" in refusal(tmp_path, ORDERS, distances=fake.address)
    assert fake.requests == []
