"""Where a sweep's tasks run: in this process, on local cores, or on a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import closing, contextmanager
from typing import Any, Protocol, TypeVar

from problems.errors import InputError

T = TypeVar("T")

_CONNECT_SECONDS = 5
_WORKER_SECONDS = 30


class Workers(Protocol):
    count: int

    def submit(self, task: Callable[[], T]) -> Future[T]: ...

    def recover(self) -> None:
        """Get ready for more tasks after one was lost, or raise if that cannot be done."""

    def close(self) -> None: ...


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()


class _Here:
    count = 1

    def submit(self, task: Callable[[], T]) -> Future[T]:
        future: Future[T] = Future()
        future.set_result(task())
        return future

    def recover(self) -> None:
        """Nothing is ever lost here."""

    close = recover


class _Local:
    def __init__(self, count: int) -> None:
        self.count, self._others = count, set(multiprocessing.active_children())
        self._pool = self._new_pool()

    def _new_pool(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(self.count, multiprocessing.get_context("spawn"), _start_worker)

    def submit(self, task: Callable[[], T]) -> Future[T]:
        try:
            return self._pool.submit(task)
        except RuntimeError as error:  # the pool broke a moment ago
            future: Future[T] = Future()
            future.set_exception(error)
            return future

    def recover(self) -> None:
        self.close()
        self._pool = self._new_pool()

    def close(self) -> None:
        for process in set(multiprocessing.active_children()) - self._others:
            process.kill()
        self._pool.shutdown(cancel_futures=True)


class _Cluster:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('--scheduler needs Dask: install the extra with pip install ".[dask]"') from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        self._address = address
        try:
            self._client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach the Dask scheduler at {address}: {error}") from None
        try:
            self._client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            self.close()
            raise InputError(f"the Dask scheduler at {address} has no workers") from None
        self.count = sum(self._client.nthreads().values())
        self._executor = self._client.get_executor(pure=False)

    def submit(self, task: Callable[[], T]) -> Future[T]:
        self.recover()
        future: Future[T] = self._executor.submit(task)
        return future

    def recover(self) -> None:
        if self._client.status != "running":
            raise InputError(f"lost the Dask scheduler at {self._address}; the same command resumes the sweep")

    def close(self) -> None:
        self._client.close(timeout=_CONNECT_SECONDS)


@contextmanager
def start_workers(jobs: int | None, scheduler: str | None) -> Iterator[Workers]:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    workers: Workers = _Cluster(scheduler) if scheduler else _Here() if jobs == 1 else _Local(jobs or cores)
    with closing(workers):
        yield workers
