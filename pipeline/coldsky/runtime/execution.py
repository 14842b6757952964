"""Runs tasks in this process, in local worker processes, or on a Dask cluster."""

import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import as_completed
from contextlib import ExitStack, contextmanager
from functools import cached_property, partial
from importlib import import_module
from typing import TYPE_CHECKING, Any

from ..errors import ColdskyError
from .processes import start_time
from .progress import progress
from .signals import children_deaf_to_ctrl_c

if TYPE_CHECKING:
    from .cluster import Cluster

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# Left to itself, glibc hands each file's buffers back to the system and faults them in again.
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**27)}
_SECONDS_TO_LET_FEEDER_END = 2


def _on_one_thread(function: Callable[[Any], Any], item: Any) -> Any:
    """The cores are shared out among tasks, and results must not depend on how many there are."""
    if os.environ.get("OPENBLAS_NUM_THREADS") == "1":
        return function(item)
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        return function(item)


def _in_this_process(tasks: list[partial], advance: Callable[[], None]) -> list[Any]:
    results = []
    for task in tasks:
        results.append(task())
        advance()
    return results


def _start_worker(parent: int, module: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C

    def end_with_parent() -> None:
        # Not by `os.getppid`, which on Windows goes on naming a parent that has died.
        while start_time(parent) is not None:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
    import_module(module)


def _shut_down(pool: Any) -> None:
    """Stop the workers, and wait for the thread that fed them, which loky leaves running.

    Otherwise that thread frees the queue's semaphores. If Python exits while it is doing so,
    loky's resource tracker warns that they have leaked.
    """
    queue = pool._call_queue
    pool.shutdown(kill_workers=True)
    if queue._thread is not None:
        queue._thread.join(_SECONDS_TO_LET_FEEDER_END)


class Runner:
    """Starts processes or connects only when there is first something to do."""

    def __init__(self, workers: int | None, scheduler: Any, cleanup: ExitStack) -> None:
        if scheduler is None and workers is None and "distributed" in sys.modules:
            from distributed import default_client

            try:
                scheduler = default_client()
            except ValueError:
                scheduler = None
        self._workers, self._scheduler, self._cleanup = workers, scheduler, cleanup
        self._pool: Any = None

    @property
    def on_cluster(self) -> bool:
        return self._scheduler is not None

    @property
    def slots(self) -> int:
        """How many tasks can run at once."""
        if self.on_cluster:
            return max(self._cluster.slots(), 1)
        if self._workers is None:
            from loky import cpu_count

            self._workers = int(cpu_count())
        return self._workers

    def map(
        self, function: Callable[[Any], Any], items: Sequence[Any], label: str, small: bool = False
    ) -> list[Any]:
        """`function` of each item. A `small` job is not worth starting processes for."""
        tasks = [partial(_on_one_thread, function, item) for item in items]
        if not tasks:
            return []
        with progress(label, len(tasks)) as advance:
            if self.on_cluster:
                return self._cluster.run(tasks, label, advance)
            if self.slots == 1 or len(tasks) == 1 or (small and self._pool is None):
                return _in_this_process(tasks, advance)
            return self._in_workers(tasks, advance)

    def start_workers(self, module: str = "coldsky") -> None:
        """Start the local processes, which import `module` while this one gets on with its own."""
        if self._pool is not None or self.on_cluster or self.slots == 1:
            return
        from loky import ProcessPoolExecutor

        # loky renews a worker that has grown, and warns of it. Drawing maps does that.
        warnings.filterwarnings("ignore", "A worker (was restarted|stopped)", UserWarning, "loky")
        # Unlike multiprocessing, loky neither forks threads nor runs the user's script again.
        self._pool = ProcessPoolExecutor(
            self.slots,
            initializer=_start_worker,
            initargs=(os.getpid(), module),
            env=ONE_THREAD | _KEEP_MEMORY,
        )
        self._cleanup.callback(_shut_down, self._pool)
        with children_deaf_to_ctrl_c():
            self._pool.submit(int)

    def _in_workers(self, tasks: list[partial], advance: Callable[[], None]) -> list[Any]:
        """Tasks start in the order given, so callers put the long ones first."""
        from loky import BrokenProcessPool

        self.start_workers()
        try:
            futures = [self._pool.submit(task) for task in tasks]
            for future in as_completed(futures):
                future.result()  # so that a failure is not kept waiting by the other tasks
                advance()
        except BrokenProcessPool:
            raise ColdskyError(
                "a worker process died, perhaps for lack of memory. "
                "Run again, with fewer --workers; what was finished is kept."
            ) from None
        return [future.result() for future in futures]

    @cached_property
    def _cluster(self) -> "Cluster":
        from .cluster import Cluster

        return Cluster(self._scheduler, self._cleanup)


@contextmanager
def running(workers: int | None, scheduler: Any) -> Iterator[Runner]:
    with ExitStack() as cleanup:
        yield Runner(workers, scheduler, cleanup)
