"""Cholesky factors in dense tiles, for normal matrices that fill in almost completely."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import get_blas_funcs, get_lapack_funcs
from scipy.sparse import csr_array

from exactlp.budget import Budget
from exactlp.highs import Flags, Floats

TILE = 384


def tile_pattern(matrix: csr_array) -> Flags:
    """Which tiles of the lower factor are not zero."""
    count = -(-matrix.shape[0] // TILE)
    pattern = np.eye(count, dtype=bool)
    rows, columns = matrix.nonzero()
    pattern[rows // TILE, columns // TILE] = True
    for k in range(count):
        below = k + np.flatnonzero(pattern[k:, k])
        pattern[np.ix_(below, below)] = True
    return np.tril(pattern)


class Cholesky:
    """Raises `numpy.linalg.LinAlgError` if the matrix is not positive definite at this precision."""

    def __init__(self, matrix: csr_array, pattern: Flags, precision: type[np.floating[Any]], budget: Budget) -> None:
        self._precision = precision
        gemm, syrk, trsm, self._gemv, self._trsv = get_blas_funcs(
            ("gemm", "syrk", "trsm", "gemv", "trsv"), dtype=precision
        )
        potrf: Any = get_lapack_funcs("potrf", dtype=precision)
        self._columns: list[dict[int, NDArray[Any]]] = []
        negligible = np.finfo(precision).eps ** 2  # products of smaller entries are subnormal, and very slow
        for j in range(len(pattern)):
            budget.check()
            strip = matrix[_span(j)].astype(precision).toarray()
            column = {i: np.asfortranarray(strip[:, _span(i)].T) for i in np.flatnonzero(pattern[:, j]).tolist()}
            for earlier in self._columns:
                if j in earlier:
                    syrk(-1.0, earlier[j], 1.0, column[j], lower=1, overwrite_c=1)
                    for i in earlier:
                        if i > j:
                            gemm(-1.0, earlier[i], earlier[j], 1.0, column[i], trans_b=1, overwrite_c=1)
            if potrf(column[j], lower=1, overwrite_a=1)[1]:
                raise np.linalg.LinAlgError
            for i, tile in column.items():
                if i > j:
                    trsm(1.0, column[j], tile, side=1, lower=1, trans_a=1, overwrite_b=1)
                    tile[abs(tile) < negligible] = 0
            self._columns.append(column)

    def _below(self, j: int) -> Iterator[tuple[slice, NDArray[Any]]]:
        return ((_span(i), tile) for i, tile in self._columns[j].items() if i > j)

    def solve(self, rhs: Floats) -> Floats:
        x = rhs.astype(self._precision)
        for j, column in enumerate(self._columns):
            x[_span(j)] = self._trsv(column[j], x[_span(j)], lower=1)
            for span, tile in self._below(j):
                x[span] -= self._gemv(1.0, tile, x[_span(j)])
        for j, column in reversed(list(enumerate(self._columns))):
            for span, tile in self._below(j):
                x[_span(j)] -= self._gemv(1.0, tile, x[span], trans=1)
            x[_span(j)] = self._trsv(column[j], x[_span(j)], lower=1, trans=1)
        return x.astype(float)


def _span(tile: int) -> slice:
    return slice(tile * TILE, (tile + 1) * TILE)
