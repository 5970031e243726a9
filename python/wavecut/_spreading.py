"""Independent tasks, on any executor."""

from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor, as_completed
from typing import TypeVar

Value = TypeVar("Value")


def ends(tasks: Iterable[Callable[[], Value]], executor: Executor | None) -> Generator[Value, None, None]:
    """What each task returns, in the order in which they end. Closing this cancels those that have not begun."""
    if executor is None:
        yield from (task() for task in tasks)
        return
    futures = []
    try:
        for task in tasks:
            futures.append(executor.submit(task))
        yield from (future.result() for future in as_completed(futures))
    finally:
        for future in futures:
            future.cancel()
