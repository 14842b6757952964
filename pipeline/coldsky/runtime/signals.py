"""Ctrl-C and SIGTERM, whenever they come."""

import logging
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_POSIX = sys.platform != "win32"
_REPEAT_SECONDS = 0.5


class _Interrupt(KeyboardInterrupt):
    """After a plain one inside `exec`, even if it is caught, Python ignores our exit status."""


@contextmanager
def exiting_when_interrupted() -> Iterator[None]:
    """Libraries may swallow an interrupt as they load, or turn it into another error."""
    interrupted = False

    def stop(*_: object) -> None:
        nonlocal interrupted
        interrupted = True
        if _POSIX:
            signal.signal(signal.SIGALRM, repeat)
            signal.setitimer(signal.ITIMER_REAL, _REPEAT_SECONDS, _REPEAT_SECONDS)
        raise _Interrupt

    def repeat(*_: object) -> None:
        error = sys.exception()
        while error and not isinstance(error, _Interrupt):
            error = error.__context__
        if error is None:  # otherwise the clean-up is under way
            raise _Interrupt

    signal.signal(signal.SIGTERM, stop)
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:  # as it is for a shell's background job
        signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        if interrupted:
            if _POSIX:
                signal.setitimer(signal.ITIMER_REAL, 0)
            log = logging.getLogger("coldsky")
            log.error("interrupted. The outputs are whole; run again to finish.")
            sys.exit(130)


@contextmanager
def children_deaf_to_ctrl_c() -> Iterator[None]:
    """Processes started here inherit a blocked SIGINT, so none dies noisily while it starts."""
    if not _POSIX:
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # starting it later would lift the block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
