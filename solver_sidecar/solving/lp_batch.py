"""Minimises a linear program many times over, as its bounds and costs change."""

import highspy
import numpy as np
from numpy.typing import ArrayLike

from solver_sidecar.solving.highs import new_solver, require_accepted
from solver_sidecar.solving.lp import LinearProgram

_SOLVED = (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kModelEmpty)
_DEVEX = 1


class Batch:
    """Independent copies of a program in one HiGHS, which keeps its basis between solves.

    A call to HiGHS costs more than the few pivots that a small program needs, so copies share it.
    Values go in and come out by copy and position. Integrality and the offset are ignored.
    """

    def __init__(self, program: LinearProgram, count: int = 1) -> None:
        self.count = count
        self._width, self._height = len(program.objective), len(program.constraint_bounds)
        self.highs = new_solver(
            simplex_dual_edge_weight_strategy=_DEVEX, presolve="off", simplex_scale_strategy=0
        )
        upper = np.tile(program.upper_bounds, count)
        self.highs.addVars(len(upper), np.zeros(len(upper)), upper)
        self.set_costs(np.arange(self._width), program.objective)
        rows, columns, values = program.matrix()
        lower, upper = np.tile(np.reshape(program.constraint_bounds, (-1, 2)), (count, 1)).T
        rows = self._in_every_copy(rows, self._height)
        columns = self._in_every_copy(columns, self._width)
        self.add_rows(lower, upper, rows, columns, np.tile(values, count))

    def add_rows(
        self,
        lower: np.ndarray,
        upper: np.ndarray,
        rows: np.ndarray,
        columns: np.ndarray,
        values: np.ndarray,
    ) -> None:
        order = np.flatnonzero(values)
        order = order[np.argsort(rows[order], kind="stable")]
        starts = np.searchsorted(rows[order], np.arange(len(lower)))
        status = self.highs.addRows(
            len(lower), lower, upper, len(order), starts, columns[order], values[order]
        )
        require_accepted(status)

    def set_costs(self, columns: np.ndarray, costs: ArrayLike) -> None:
        positions = self._in_every_copy(columns, self._width)
        self.highs.changeColsCost(len(positions), positions, self._for_every_copy(costs, columns))

    def bound_columns(self, columns: np.ndarray, lower: ArrayLike, upper: ArrayLike) -> None:
        positions = self._in_every_copy(columns, self._width)
        bounds = self._for_every_copy(lower, columns), self._for_every_copy(upper, columns)
        self.highs.changeColsBounds(len(positions), positions, *bounds)

    def bound_rows(self, rows: np.ndarray, lower: ArrayLike, upper: ArrayLike) -> None:
        positions = self._in_every_copy(rows, self._height)
        bounds = self._for_every_copy(lower, rows), self._for_every_copy(upper, rows)
        self.highs.changeRowsBounds(len(positions), positions, *bounds)

    def solve(self) -> bool:
        """Whether there is an optimum. After a failure it tries once more, from a cold start."""
        self.highs.run()
        if self.highs.getModelStatus() not in _SOLVED:
            self.highs.clearSolver()
            self.highs.setOptionValue("presolve", "on")
            self.highs.run()
            self.highs.setOptionValue("presolve", "off")
        return self.highs.getModelStatus() in _SOLVED

    def read(self, *parts: str) -> list[np.ndarray]:
        """Parts of the solution: `col_value`, `col_dual`, `row_value` or `row_dual`."""
        solution = self.highs.getSolution()
        return [np.array(getattr(solution, part), float).reshape(self.count, -1) for part in parts]

    def _in_every_copy(self, positions: np.ndarray, stride: int) -> np.ndarray:
        by_copy = np.arange(self.count)[:, None] * stride + positions.ravel()
        return by_copy.ravel().astype(np.int32)

    def _for_every_copy(self, values: ArrayLike, positions: np.ndarray) -> np.ndarray:
        return np.broadcast_to(np.asarray(values, float), (self.count, *positions.shape)).ravel()
