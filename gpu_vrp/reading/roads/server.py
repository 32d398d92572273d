"""Asking the user's OSRM server. No proxy is used and no redirect followed, so that the places go
to that address alone."""

import re
import time
from typing import NamedTuple, TypeVar
from urllib.parse import unquote

import urllib3
from pydantic import BaseModel, ValidationError
from urllib3 import exceptions

from gpu_vrp.errors import InputError
from gpu_vrp.model.arrays import Floats
from gpu_vrp.model.limits import MB

CONNECT_SECONDS, ANSWER_SECONDS = 5.0, 30.0
PAUSES = (0.5, 2.0)  # seconds before each further try
_LONGEST_PAUSE = 10  # seconds, whatever the server asks for
_LARGEST_ANSWER = 64 * MB
_BUSY = (429, 500, 502, 503, 504)
_TOO_LONG = (413, 414, 431)
_SERVICE = re.compile(r"/(?:table|route|nearest)/v1(?:/([^/]+))?.*")
_EXAMPLE = "http://127.0.0.1:5000"

Answer = TypeVar("Answer", bound=BaseModel)


class ServerError(InputError):
    """The server did not give what was asked."""

    def __init__(self, message: str, code: str = ""):
        super().__init__(message)
        self.code = code  # OSRM's own word for a refusal, such as TooBig


class _Status(BaseModel):
    code: str
    message: str = ""


class _Reply(NamedTuple):
    status: int
    headers: urllib3.HTTPHeaderDict
    body: bytes


class Server:
    def __init__(self, address: str):
        url = _parsed(address)
        path = url.path or ""
        service = _SERVICE.search(path)  # the address may have been copied from a request
        self._prefix = path[: service.start() if service else None].rstrip("/")
        self.profile = (service and service[1]) or "driving"
        self.name = f"{url.scheme}://{url.netloc}{self._prefix}"  # without the password
        login = url.auth and unquote(url.auth)
        self._pool = urllib3.connection_from_url(
            self.name,
            headers=urllib3.make_headers(
                accept_encoding="gzip", user_agent="gpu-vrp", basic_auth=login
            ),
            timeout=urllib3.Timeout(connect=CONNECT_SECONDS, read=ANSWER_SECONDS),
            retries=False,
        )

    def close(self) -> None:
        self._pool.close()

    def ask(self, service: str, points: Floats, options: str, shape: type[Answer]) -> Answer:
        """`points` is (places, 2), with the longitude first."""
        places = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in points.tolist())
        path = f"{self._prefix}/{service}/v1/{self.profile}/{places}"
        reply = self._get(f"{path}?{options}&generate_hints=false")
        try:
            status = _Status.model_validate_json(reply.body)
        except ValidationError:
            raise self._no_osrm(reply) from None
        if status.code != "Ok":
            said = f"{status.code}: {status.message}"[:200].rstrip(":. ")
            raise self.error(f"refuses the request ({said}). Check its map and log", status.code)
        try:
            return shape.model_validate_json(reply.body)
        except ValidationError as error:
            raise self.faulty(".".join(map(str, error.errors()[0]["loc"]))) from None

    def error(self, what: str, code: str = "") -> ServerError:
        return ServerError(f"roads: the server {self.name} {what}.", code)

    def faulty(self, part: str) -> ServerError:
        return self.error(f"answers without usable {part}. It must be OSRM 5.18 or later")

    def _get(self, path: str) -> _Reply:
        """Tries again, but not once twice the time for an answer would be used up."""
        pauses, deadline = list(PAUSES), time.monotonic() + 1.5 * ANSWER_SECONDS
        while True:
            asked = ""
            try:
                reply = self._get_once(path)
                if reply.status not in _BUSY:
                    return reply
                trouble = f"answers with the error {reply.status}. Check its log, or try later"
                asked = reply.headers.get("Retry-After", "")
            except (exceptions.HTTPError, OSError) as error:
                trouble = _trouble(error)
            if not pauses or time.monotonic() > deadline:
                raise self.error(trouble)
            wanted = int(asked) if re.fullmatch("[0-9]{1,9}", asked) else 0
            time.sleep(max(pauses.pop(0), min(wanted, _LONGEST_PAUSE)))

    def _get_once(self, path: str) -> _Reply:
        deadline, body = time.monotonic() + ANSWER_SECONDS, bytearray()
        with self._pool.urlopen("GET", path, redirect=False, preload_content=False) as response:
            while chunk := response.read1(2**16):
                body += chunk
                if time.monotonic() > deadline:
                    raise TimeoutError
                if len(body) > _LARGEST_ANSWER:
                    raise self.error("sends far more than was asked for. Check the address")
            return _Reply(response.status, response.headers, bytes(body))

    def _no_osrm(self, reply: _Reply) -> ServerError:
        if reply.status in _TOO_LONG:
            return self.error(f"finds the request too long ({reply.status})", "TooBig")
        if reply.status in (401, 403):
            return self.error(
                f"denies access ({reply.status}). If it has a login, write it as "
                "http://USER:PASSWORD@HOST:PORT. If it is not OSRM, correct the port"
            )
        if 300 <= reply.status < 400:
            target = _SERVICE.sub("", reply.headers.get("Location", "another address"))[:100]
            return self.error(f"redirects to {target}. If you trust that, write it in the config")
        start = " ".join(reply.body[:60].decode(errors="replace").split())
        return self.error(
            f"does not answer as OSRM does, but with the status {reply.status} and {start!r}. "
            "Check the address and the port"
        )


def _parsed(address: str) -> urllib3.util.Url:
    try:
        url = urllib3.util.parse_url(address.strip())
    except ValueError:
        url = urllib3.util.Url()
    if url.scheme not in ("http", "https") or not url.host:
        raise InputError(f"roads: must be the address of an OSRM server, such as {_EXAMPLE}.")
    return url


def _trouble(error: Exception) -> str:
    if isinstance(error, exceptions.NameResolutionError):
        return "cannot be found by that name. Check the address"
    if isinstance(error, exceptions.ConnectTimeoutError):  # a refused connection is one too
        return "cannot be reached. Start osrm-routed, or correct the address"
    if isinstance(error, exceptions.TimeoutError | TimeoutError):
        return f"did not answer within {ANSWER_SECONDS:g} s. Check that it is not overloaded"
    if isinstance(error, exceptions.SSLError):
        return f"offers no trusted HTTPS ({str(error)[:120]}). osrm-routed itself speaks http://"
    return "broke off its answer, or does not speak HTTP. Check its log and the port"
