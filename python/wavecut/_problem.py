"""Instances of the wireless problems, and of any other kind that the command line reads."""

from __future__ import annotations

import json
import os
import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

from . import _native
from ._answer import Answer
from ._documents import json_text, options_text, with_tables_as_files
from ._listener import Listener, Progress, interruptible
from ._model import Model
from ._native import InputError
from ._settings import texts
from ._sweep import Sweep, swept
from ._types import PathLike


class Problem:
    """An instance of `coverage`, `jamming`, `throughput` or `placement`, with the fields of its JSON file.

    A list of things may be a data frame, and `gain_db` an array in which NaN is no signal.

    >>> line = Problem("throughput", nodes=[{"id": "a", "x": 0, "y": 0}, {"id": "b", "x": 1, "y": 0}], range=1,
    ...                interference_range=1, pairs=[{"source": "a", "sink": "b"}], sites=[], budget=0, jam_range=1)
    >>> round(line.solve().objective, 6)
    1.0

    Attributes:
        kind, name: Its kind, and its title.
    """

    def __init__(self, instance: str | Mapping[str, Any], /, **fields: Any) -> None:
        """Takes the kind and its fields, or a whole dictionary and the fields to replace in it."""
        given = {"problem": instance} if isinstance(instance, str) else instance
        self.__setstate__((json_text({"format": 1, **given, **fields}), None))

    def _adopt(self, native: _native.Problem, path: str | None) -> Self:
        self._native, self._path = native, path
        self.kind, self.name, self._description = native.about()
        return self

    @classmethod
    def _of(cls, text: str | None, path: str | None = None) -> Self:
        return cls.__new__(cls)._adopt(_native.Problem(text, path, Listener()), path)

    def __getstate__(self) -> tuple[str | None, str | None]:
        return self._native.text(), self._path

    def __setstate__(self, state: tuple[str | None, str | None]) -> None:
        self._adopt(_native.Problem(*state, Listener()), state[1])

    @classmethod
    def read(cls, path: PathLike) -> Self:
        """Reads any file that `wavecut solve` does. A pickle holds a JSON instance whole, and of others the path."""
        return cls._of(None, os.path.abspath(path))

    @classmethod
    def generate(cls, kind: str, /, **options: Any) -> Self:
        """Makes a synthetic instance. The options are the flags of `wavecut generate`, with `_` for `-`."""
        return cls._of(_native.run_tool(False, kind, options_text(options), Listener()))

    @classmethod
    def from_lists(cls, kind: str, /, *, verbose: bool = False, **options: Any) -> Self:
        """Builds an instance as `wavecut import` does, whose flags are the options. What it assumes is logged.

        Each list of sites, points or links is a data frame, a list of dictionaries, or a file. Where an option wants
        another instance or its result, it also takes a `Problem` or an `Answer`.
        """
        with TemporaryDirectory() as folder:
            options = with_tables_as_files(options, Path(folder))
            for name, value in options.items():
                if isinstance(value, Problem | Answer):
                    options[name] = Path(folder, f"{name}.json")
                    value.save(options[name])
            try:
                return cls._of(_native.run_tool(True, kind, options_text(options), Listener(verbose)))
            except InputError as error:
                raise InputError(str(error).replace(folder + os.sep, "")) from None

    @property
    def document(self) -> dict[str, Any]:
        """A copy of its fields; empty unless it is a JSON instance."""
        return dict(json.loads(self._native.text() or "{}"))

    def save(self, path: PathLike) -> None:
        """Writes a JSON instance to a file."""
        text = self._native.text()
        if text is None:
            raise InputError("only a JSON instance can be saved; write its model() instead")
        _native.write_text(path, text)

    def varied(self, name: str, value: float) -> Problem:
        """The instance in which one number, such as `budget` or `jamming.radius`, has another value."""
        return Problem.__new__(Problem)._adopt(self._native.varied(name, value)[1], self._path)

    def model(self, **options: Any) -> Model:
        """A formulation of it, as `wavecut export` writes, for your own plugins."""
        return Model._of(self._native.model(texts(None, options), Listener()))

    def solve(
        self,
        settings: Mapping[str, Any] | None = None,
        /,
        *,
        start: Answer | PathLike | None = None,
        on_progress: Callable[[Progress], object] | None = None,
        stop: threading.Event | None = None,
        verbose: bool = False,
        **more: Any,
    ) -> Answer:
        """Solves it as `Model.solve` does a model. The settings include `method` and its kind's own options."""
        if isinstance(start, Answer):
            with TemporaryDirectory() as folder:
                start.save(path := Path(folder, "start.json"))
                return self.solve(settings, start=path, on_progress=on_progress, stop=stop, verbose=verbose, **more)
        return interruptible(
            lambda: self._native.solve(texts(settings, more), start, Listener(verbose, on_progress, stop)),
            lambda fields: Answer(self, fields),
        )

    def check(self, result: Answer | PathLike) -> dict[str, Any]:
        """The verdict of `wavecut check` on an answer or a saved result, with the keys `accepted` and `reason`."""
        if isinstance(result, Answer):
            with TemporaryDirectory() as folder:
                result.save(path := Path(folder, "result.json"))
                return self.check(path)
        return dict(json.loads(self._native.check(result, Listener())))

    def sweep(
        self,
        name: str,
        values: Iterable[float],
        settings: Mapping[str, Any] | None = None,
        /,
        *,
        executor: Executor | None = None,
        **more: Any,
    ) -> Sweep:
        """Solves it for each value of one number, here or on any executor. No solve starts from another's plan."""
        return swept(self, name, [float(value) for value in values], texts(settings, more), executor)

    def __repr__(self) -> str:
        return f"<Problem {self._description}>"
