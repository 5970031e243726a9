"""The log, the progress and the interruption of long work."""

from __future__ import annotations

import logging
import sys
import threading
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

LOGGER = logging.getLogger("wavecut")
Wrapped = TypeVar("Wrapped")


class Progress(NamedTuple):
    """The state of a search, at each better solution and about ten times a second."""

    seconds: float
    nodes: int
    open_nodes: int
    objective: float | None
    bound: float | None
    improved: bool


class Listener:
    """The native module reads the attributes."""

    def __init__(
        self,
        verbose: bool = False,
        on_progress: Callable[[Progress], object] | None = None,
        stop: threading.Event | None = None,
    ) -> None:
        self._prints = bool(verbose)
        self.is_verbose = self._prints or LOGGER.isEnabledFor(logging.INFO)
        self.progress = on_progress and (lambda *state: on_progress(Progress(*state)))
        self.stop = stop

    def log(self, level: int, line: str) -> None:
        LOGGER.log(level, "%s", line)
        if self._prints and not LOGGER.isEnabledFor(level):
            print(line, file=sys.stderr)


def interruptible(work: Callable[[], Any], wrap: Callable[[Any], Wrapped]) -> Wrapped:
    """After Ctrl-C, the exception has what was found so far as its attribute `result`."""
    try:
        return wrap(work())
    except KeyboardInterrupt as interrupt:
        partial = vars(interrupt).pop("partial", None)
        vars(interrupt)["result"] = None if partial is None else wrap(partial)
        raise
