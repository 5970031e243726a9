"""Names for the types that cross to the native module."""

import os
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Indices: TypeAlias = list[int] | Integers
Numbers: TypeAlias = list[float] | Floats
PathLike: TypeAlias = str | os.PathLike[str]
Shape: TypeAlias = int | tuple[int, ...]
Kind: TypeAlias = Literal["continuous", "integer", "binary", "semi-continuous", "semi-integer"]
Space: TypeAlias = Literal["original", "kept", "presolved"]
# Variables, their coefficients, and the two sides.
RowTuple: TypeAlias = tuple[Indices, Numbers, float, float]
# A variable, whether the bound is its upper one, and the bound.
Change: TypeAlias = tuple[int, bool, float]
# The cost, the rows, the entries in them, whether it is integer, and the label.
ColumnTuple: TypeAlias = tuple[float, list[int], list[float], bool, list[int]]

INF = float("inf")


def floats(values: ArrayLike) -> Floats:
    """An array of real numbers. NumPy by itself would take None for NaN, and drop an imaginary part."""
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        if array.dtype.kind != "O" or any(value is None for value in array.flat):
            raise TypeError(f"expected real numbers, not {values!r:.60}")
    return array.astype(np.float64, copy=False)


def spread(values: ArrayLike, shape: Shape) -> Floats:
    """One number for each place of an array of this shape, in a row."""
    return np.broadcast_to(floats(values), shape).ravel()
