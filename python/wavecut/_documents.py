"""From dictionaries, arrays and data frames to the JSON and CSV that the library reads."""

import csv
import json
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ._native import InputError

# The fields that hold ids, which a data frame often has as numbers.
ID_FIELDS = frozenset({"id", "site", "a", "b", "source", "sink"})
# The table of gains, in which a missing number is no signal.
GAINS = "gain_db"
# The library reads no deeper than this either.
DEEPEST = 127


def _is_frame(value: object) -> bool:
    return hasattr(value, "columns") and hasattr(value, "to_dict")


def _is_missing(value: Any) -> bool:
    return value is None or type(value).__name__ == "NAType" or isinstance(value, float) and math.isnan(value)


def _as_id(value: Any) -> Any:
    is_whole = isinstance(value, int) or isinstance(value, float) and value.is_integer()
    return str(int(value)) if is_whole else value


def records(table: Any) -> list[dict[str, Any]]:
    """The rows of a data frame without their empty cells. An index that has a name is a column."""
    rows = (table if table.index.name is None else table.reset_index()).to_dict("records")
    return [
        {str(key): _as_id(cell) if key in ID_FIELDS else cell for key, cell in row.items() if not _is_missing(cell)}
        for row in rows
    ]


def _plain(value: Any, place: str, depth: int) -> Any:
    if depth > DEEPEST:
        raise InputError(f"lists and dictionaries are nested deeper than the limit of {DEEPEST}")
    if place == GAINS and value is not None:
        rows = value.to_numpy(float, na_value=np.nan) if _is_frame(value) else value
        value = [[None if _is_missing(gain) or gain == -math.inf else gain for gain in _listed(row)] for row in rows]
    elif _is_frame(value):
        value = records(value)
    value = _listed(value)
    if isinstance(value, Mapping):
        return {str(key): _plain(own, f"{place}.{key}" if place else str(key), depth + 1) for key, own in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(own, f"{place}[{index}]", depth + 1) for index, own in enumerate(value)]
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"{place}: it must be a finite number, not {value}")
    if value is not None and not isinstance(value, str | int | float | os.PathLike):
        raise InputError(f"{place}: a {type(value).__name__} has no meaning here")
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _listed(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else value


def json_text(fields: Mapping[str, Any]) -> str:
    return json.dumps(_plain(fields, "", 0))


def options_text(options: Mapping[str, Any]) -> str:
    """An option that is None is left out."""
    return json_text({name: value for name, value in options.items() if value is not None})


def with_tables_as_files(options: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Writes each data frame or list of dictionaries as a CSV file that has the option's name."""
    written = dict(options)
    for name, value in options.items():
        is_listed = isinstance(value, list) and bool(value) and all(isinstance(row, Mapping) for row in value)
        if _is_frame(value) or is_listed:
            rows = value if is_listed else records(value)
            written[name] = folder / f"{name}.csv"
            with written[name].open("w", newline="", encoding="utf-8") as file:
                writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
                writer.writeheader()
                writer.writerows(rows)
    return written
