"""Many small linear systems at once. Each entry of a matrix is an array, with a value for each system."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from cadlink import tolerances
from cadlink.geometry.plane import Array

Matrix: TypeAlias = Sequence[Sequence[Array]]
"""By rows."""


def _is_zero(entry: Array) -> bool:
    return len(entry) == 1 and not entry[0]


def _sum_of_products(first: Sequence[Array], second: Sequence[Array]) -> Array:
    """Entries that are zero throughout are left out, since a long list would pay for them."""
    terms = [a * b for a, b in zip(first, second, strict=True) if not _is_zero(a)]
    return sum(terms[1:], terms[0]) if terms else np.zeros(1)


def stacked(matrix: Matrix) -> Array:
    """As one array of (systems, rows, columns)."""
    count = max(len(entry) for row in matrix for entry in row)
    result = np.zeros((len(matrix), len(matrix[0]), count))
    for i, row in enumerate(matrix):
        for j, entry in enumerate(row):
            if not _is_zero(entry):
                result[i, j] = entry
    return np.moveaxis(result, -1, 0)


def _inverses(square: Array) -> Array:
    """Infinite for those that are singular, where LAPACK would give up on all."""
    try:
        return np.linalg.inv(square)
    except np.linalg.LinAlgError:
        regular, result = np.abs(np.linalg.det(square)) > 0, np.full_like(square, np.inf)
        result[regular] = np.linalg.inv(square[regular])
        return result


def _least_squares_inverse(matrix: Matrix) -> Matrix:
    rows, columns = len(matrix), len(matrix[0])
    if columns == 1:
        column = [row[0] for row in matrix]
        square = _sum_of_products(column, column)
        return [[entry / square for entry in column]]
    if rows == columns == 2:
        (a, b), (c, d) = matrix
        over = 1 / (a * d - b * c)
        return [[d * over, -b * over], [-c * over, a * over]]
    whole = stacked(matrix)
    if rows == columns:
        inverse = _inverses(whole)
    elif rows > columns:
        rotation, triangle = np.linalg.qr(whole)
        inverse = _inverses(triangle) @ np.swapaxes(rotation, 1, 2)
    else:
        inverse = np.full((len(whole), columns, rows), np.inf)
    return [list(row) for row in np.ascontiguousarray(np.moveaxis(inverse, 0, -1))]


@dataclass(frozen=True)
class Inverse:
    """Of a matrix with as many rows as columns, or more. It gives NaN where that is singular."""

    entries: Matrix
    firmness: Array
    """Near the least singular value, and never above it."""

    @classmethod
    def of(cls, matrix: Matrix) -> "Inverse":
        entries = _least_squares_inverse(matrix)
        flat = [entry for row in entries for entry in row]
        firmness = 1 / np.sqrt(_sum_of_products(flat, flat))
        if not firmness.min() > tolerances.RANK:
            firmness = np.nan_to_num(firmness)
            entries = [[np.where(firmness > tolerances.RANK, entry, np.nan) for entry in row] for row in entries]
        return cls(entries, firmness)

    def times(self, vector: Sequence[Array]) -> list[Array]:
        return [_sum_of_products(row, vector) for row in self.entries]

    def transposed_times(self, vector: Sequence[Array]) -> list[Array]:
        """Solves the transposed system: with more unknowns than equations, by its least solution."""
        return [_sum_of_products(column, vector) for column in zip(*self.entries, strict=True)]
