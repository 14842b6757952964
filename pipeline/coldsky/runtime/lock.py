"""One run at a time in a folder, also on a disk that has no locks."""

import errno
import logging
import os
import socket
import sys
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path

from ..errors import ColdskyError
from .processes import start_time

_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL)

log = logging.getLogger("coldsky")


def locked(path: Path) -> AbstractContextManager[None]:
    """Holds the folder of the lock file `path`, or fails at once if another run does."""
    return _system_lock(path) if _disk_has_locks(path.parent) else _signed(path)


def _disk_has_locks(folder: Path) -> bool:
    """Asked here because each version of filelock does something else on such a disk."""
    if sys.platform == "win32":
        return True
    import fcntl

    with tempfile.TemporaryFile(dir=folder) as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return error.errno not in _NO_LOCKS
    return True


@contextmanager
def _system_lock(path: Path) -> Iterator[None]:
    """The system drops it when the process ends, however."""
    from filelock import FileLock, Timeout

    with ExitStack() as stack:
        try:
            stack.enter_context(FileLock(path, timeout=0))
        except Timeout:
            raise _busy(path) from None
        yield


@contextmanager
def _signed(path: Path) -> Iterator[None]:
    """The file names its holder. A killed run's name is passed over, so no lock is ever stale."""
    path.touch()
    holder = path.read_text(errors="replace")
    pid = holder.partition(" ")[0]
    if pid.isdecimal() and holder == _signature(int(pid)):
        raise _busy(path)
    log.warning(
        "%s is on a disk that has no file locks, so a run into it from another machine "
        "would go unnoticed. Start one at a time.",
        path.parent,
    )
    path.write_text(_signature(os.getpid()) or "")
    try:
        yield
    finally:
        path.write_text("")


def _signature(pid: int) -> str | None:
    started = start_time(pid)
    return None if started is None else f"{pid} {socket.gethostname()} {started:.0f}"


def _busy(path: Path) -> ColdskyError:
    return ColdskyError(
        f"another coldsky run is writing to {path.parent}. Wait for it, or choose another --out."
    )
