"""Compiled solvers ignore Ctrl-C, so they run in a thread while the caller waits."""

import threading
from collections.abc import Callable

from exactlp.budget import Budget


def interruptibly(work: Callable[[], object], budget: Budget, stop: Callable[[], object] | None = None) -> None:
    """Run `work`. On Ctrl-C or at the deadline, call `stop` to end it, or else leave it behind."""
    done = threading.Event()
    failures: list[Exception] = []

    def run() -> None:
        try:
            work()
        except Exception as error:
            failures.append(error)
        finally:
            done.set()

    threading.Thread(target=run, daemon=True).start()
    try:
        while not done.wait(0.1):
            budget.check()
    except BaseException:
        if stop:
            stop()
            done.wait(1)
        raise
    if failures:
        raise failures[0]
