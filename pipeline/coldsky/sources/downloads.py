"""The downloader, the only part of coldsky that uses the network.

Each transfer runs in a thread that holds nothing but memory, so Ctrl-C need not wait for it.
The caller's thread decides everything else: what to ask for next, when, and when to give up.
"""

import logging
import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime
from math import ceil
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from ..errors import ColdskyError
from ..version import __version__

if TYPE_CHECKING:
    from requests import Response, Session

TRIES = 3
SECONDS_BEFORE_RETRY = 0.5
"""After a file's first failure. It is four times as long after the second."""
SECONDS_WHEN_UNSTATED = 10
"""The wait after a 429 that does not say how long."""
LONGEST_WAIT_SECONDS = 120
LONGEST_TRANSFER_SECONDS = 600
LARGEST_REPLY_BYTES = 256 * 2**20
_POLL_SECONDS = 0.05

log = logging.getLogger("coldsky")


class Server(NamedTuple):
    address: str
    at_once: int = 6
    spacing: float = 0
    """Seconds from one reply to the next request."""
    timeout: float = 20
    """Seconds of silence after which a transfer has failed."""
    absent: tuple[int, ...] = (404, 410)
    """The statuses by which it says that it has no such file."""


class Reply(NamedTuple):
    data: bytes
    known_whole: bool
    """The server marked the end. Otherwise a lost connection looks like the end of the file."""


Files: TypeAlias = Mapping[str, bytes | None]
"""Contents, by path below the source's folder. None removes a file that another replaces."""


class Request(NamedTuple):
    label: str
    path: str
    """Below the server's address."""
    unpack: Callable[[Reply], Files]
    """Checks the reply, and raises a `Problem` if it is not to be kept."""
    megabytes: float
    files: int = 1
    noun: str = "file"
    """What to count it as, in a note on those that the server lacks."""


class Problem(Exception):
    """Why a request gave nothing to keep."""


class Absent(Problem):
    """The server has no such file."""


class Damaged(Problem):
    """The server's own copy is unusable, so asking again now would not help."""


class Failed(Problem):
    """The transfer went wrong, and another may not."""


class _Throttled(Exception):
    def __init__(self, seconds: float) -> None:
        self.seconds = max(seconds, 1)


class GaveUp(ColdskyError):
    """The server is down, or wants no more requests for now."""


def download(
    server: Server, wanted: Sequence[Request]
) -> Iterator[tuple[Request, Files | Problem]]:
    """Each request with what came of it, as they finish.

    Raises `GaveUp` if the rest should not be asked for, once those under way have ended.
    """
    import requests

    todo, pace = deque(wanted), _Pace(server)
    running: dict[Future[Reply], tuple[Request, float]] = {}
    failures: Counter[str] = Counter()
    with requests.Session() as session:
        session.headers["User-Agent"] = (
            f"coldsky/{__version__} {requests.utils.default_user_agent()}"
        )
        while running or (todo and not pace.why_stopped):
            while todo and pace.allows_another(len(running)):
                request = todo.popleft()
                deadline = time.monotonic() + LONGEST_TRANSFER_SECONDS
                running[_start(session, server, request.path)] = request, deadline
            for transfer in _ended(running):
                request, _ = running.pop(transfer)
                try:
                    outcome = _outcome(request, transfer)
                except _Throttled as throttled:
                    todo.appendleft(request)
                    pace.throttled(throttled.seconds)
                    continue
                if isinstance(outcome, Failed):
                    failures[request.path] += 1
                    pace.failed(f"{request.label}: {outcome}", failures[request.path])
                    if failures[request.path] < TRIES:
                        todo.appendleft(request)
                        continue
                else:
                    pace.answered()
                yield request, outcome
    if pace.why_stopped:
        raise GaveUp(pace.why_stopped)


class _Pace:
    """When the next request may go, if ever."""

    def __init__(self, server: Server) -> None:
        self.server = server
        self.at_once = server.at_once
        self.not_before = 0.0
        self.failures_in_a_row = 0
        self.waits_in_a_row = 0
        self.why_stopped = ""

    def allows_another(self, running: int) -> bool:
        is_due = time.monotonic() >= self.not_before
        return is_due and running < self.at_once and not self.why_stopped

    def answered(self) -> None:
        self.failures_in_a_row = self.waits_in_a_row = 0
        self._hold(0)

    def failed(self, reason: str, times: int) -> None:
        self.failures_in_a_row += 1
        log.log(logging.INFO if self.failures_in_a_row == 1 else logging.DEBUG, "%s", reason)
        in_last_round = self.failures_in_a_row > (TRIES - 1) * self.at_once
        if in_last_round and not self.why_stopped:
            self.why_stopped = f"gave up on {self.server.address}, which keeps failing ({reason})."
        self._hold(SECONDS_BEFORE_RETRY * 4 ** (times - 1) if times < TRIES else 0)

    def throttled(self, seconds: float) -> None:
        is_news = time.monotonic() >= self.not_before  # else it was sent before the wait began
        if is_news:
            self.waits_in_a_row += 1
        if seconds > LONGEST_WAIT_SECONDS or self.waits_in_a_row >= TRIES:
            minutes = ceil(min(seconds, 1e8) / 60)
            when = datetime.now(UTC) + timedelta(minutes=minutes + 1)
            self.why_stopped = (
                f"{self.server.address} wants no more requests for now. "
                f"Try again in {minutes:,} min, at {when:%Y-%m-%d %H:%M} UTC."
            )
        elif is_news:
            log.info("the server asks for fewer requests: waiting %.0f s", seconds)
        self.at_once = 1
        self._hold(seconds)

    def _hold(self, seconds: float) -> None:
        if seconds := max(seconds, self.server.spacing):
            self.not_before = max(self.not_before, time.monotonic() + seconds)


def _ended(running: Mapping[Future[Reply], tuple[Request, float]]) -> list[Future[Reply]]:
    """Waits a moment, and gives the transfers that are done or overdue."""
    if running:
        wait(running, _POLL_SECONDS, FIRST_COMPLETED)
    else:
        time.sleep(_POLL_SECONDS)
    now = time.monotonic()
    return [one for one, (_, deadline) in running.items() if one.done() or now > deadline]


def _outcome(request: Request, transfer: Future[Reply]) -> Files | Problem:
    if not transfer.done():
        return Failed("the transfer is too slow")
    try:
        return request.unpack(transfer.result())
    except Problem as problem:
        return problem


def _start(session: "Session", server: Server, path: str) -> Future[Reply]:
    transfer: Future[Reply] = Future()

    def work() -> None:
        try:
            transfer.set_result(_get(session, server, path))
        except Exception as error:
            transfer.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return transfer


def _get(session: "Session", server: Server, path: str) -> Reply:
    import requests

    url, data = f"{server.address}/{path}", bytearray()
    try:
        response = session.get(url, timeout=server.timeout, stream=True)
    except requests.Timeout:
        raise Failed(f"no answer in {server.timeout:g} s") from None
    except requests.RequestException as error:
        raise Failed(f"cannot reach the server: {type(error).__name__}") from None
    with response:
        _check_status(response, server)
        try:
            for block in response.iter_content(2**16):
                data += block
                if len(data) > LARGEST_REPLY_BYTES:
                    raise Damaged(f"it is larger than {LARGEST_REPLY_BYTES // 2**20} MiB")
        except requests.RequestException:
            raise Failed("the transfer broke off") from None
    if data[:1000].lstrip().lower().startswith((b"<!doctype", b"<html", b"<?xml")):
        raise Absent("the server sent a web page in place of data")
    return Reply(bytes(data), "Content-Length" in response.headers or response.raw.chunked)


def _check_status(response: "Response", server: Server) -> None:
    status = response.status_code
    if status == 200:
        return
    if (seconds := _seconds_to_wait(response.headers.get("Retry-After", ""))) is not None:
        raise _Throttled(seconds)
    if status == 429:
        raise _Throttled(SECONDS_WHEN_UNSTATED)
    if status in server.absent:
        raise Absent(f"not found ({status})")
    raise Failed(f"the server answered {status}")


def _seconds_to_wait(retry_after: str) -> float | None:
    """urllib3 reads this header too, but cuts it to six hours, and we tell the user the time."""
    if retry_after.strip().isdecimal():
        return float(retry_after)
    try:
        return parsedate_to_datetime(retry_after).timestamp() - time.time()
    except ValueError:
        return None
