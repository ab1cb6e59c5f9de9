"""Builds linear and mixed-integer programs, and hands them straight to HiGHS.

The searches build thousands of small programs and a few very large ones. Pyomo would spend more
time on them than HiGHS does, and cannot solve two at once in one process.
"""

from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from math import inf, isfinite
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.solving.arrays import FloatArray, IntArray
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.highs import new_solver, require_accepted, set_options, subscribed

Terms = list[tuple[int, float]]  # A linear expression: variables with their coefficients.

MAX_ROWS_FOR_INTERIOR_POINT = 10_000
MIP_OPTIONS = {"mip_abs_gap": ZERO_TOLERANCE / 10, "mip_heuristic_run_feasibility_jump": False}
"""Feasibility jump takes longer than the rest of a small solve, and any plan is easy to find."""


@dataclass(frozen=True)
class Solution:
    values: list[float] | None = None
    bound: float | None = None
    proven: bool = False


class LinearProgram:
    """Variables run from zero to an upper bound. They and the constraints are known by position.

    Either can be added one at a time or as arrays. The method that solves sets the sense:
    `maximise` here, or `lp_batch.Batch` to minimise.
    """

    def __init__(self, seed: int = 0) -> None:
        self.objective: list[float] = []
        self.offset = 0.0
        self.upper_bounds: list[float] = []
        self.constraint_bounds: list[tuple[float, float]] = []
        self.coefficient_arrays: list[list[np.ndarray]] = []
        self.seed = seed
        self._integer: list[bool] = []
        self._fixed: dict[int, float] = {}
        # Single constraints stay in plain lists, as an array for each would be slow.
        self._terms: Terms = []
        self._term_starts = [0]
        self._term_rows: list[int] = []

    def add_variable(self, upper: float, objective: float = 0, *, integer: bool = False) -> int:
        self.objective.append(objective)
        self.upper_bounds.append(upper)
        self._integer.append(integer)
        return len(self.objective) - 1

    def add_variables(
        self, objective: ArrayLike, upper: ArrayLike = inf, *, integer: bool = False
    ) -> IntArray:
        """Variables in the shape of the arguments broadcast together."""
        objective, upper = np.broadcast_arrays(objective, upper)
        first = len(self.objective)
        self.objective += objective.ravel().tolist()
        self.upper_bounds += upper.ravel().tolist()
        self._integer += [integer] * objective.size
        return np.arange(first, len(self.objective)).reshape(objective.shape)

    def set_integer(self, variables: Iterable[int], integer: bool) -> None:
        for variable in variables:
            self._integer[variable] = integer

    def fix(self, variable: int, value: float) -> None:
        """Only `maximise` heeds it."""
        self._fixed[variable] = self.upper_bounds[variable] = value

    def add_constraint(
        self, terms: Iterable[tuple[int, float]], upper: float, lower: float = -inf
    ) -> None:
        """`lower ≤ terms ≤ upper`. A constraint without terms is left out."""
        self._terms += terms
        if len(self._terms) > self._term_starts[-1]:
            self._term_starts.append(len(self._terms))
            self._term_rows.append(len(self.constraint_bounds))
            self.constraint_bounds.append((lower, upper))

    def add_constraints(self, lower: ArrayLike, upper: ArrayLike | None = None) -> IntArray:
        """Constraints for `set_coefficients` to fill. Without `upper` they are equations."""
        lower, upper = np.broadcast_arrays(lower, lower if upper is None else upper)
        first = len(self.constraint_bounds)
        self.constraint_bounds += zip(lower.ravel().tolist(), upper.ravel().tolist(), strict=True)
        return np.arange(first, len(self.constraint_bounds)).reshape(lower.shape)

    def set_coefficients(
        self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike = 1.0
    ) -> None:
        """Set each coefficient once only. The arguments are broadcast together."""
        parts = np.broadcast_arrays(rows, columns, values)
        self.coefficient_arrays.append([part.ravel() for part in parts])

    def matrix(self) -> tuple[IntArray, IntArray, FloatArray]:
        """The row, column and value of each coefficient, in order of row."""
        terms = np.array(self._terms, [("column", "i4"), ("value", "f8")])
        term_rows = np.repeat(np.array(self._term_rows, int), np.diff(self._term_starts))
        parts = zip(
            [term_rows, terms["column"], terms["value"]], *self.coefficient_arrays, strict=True
        )
        rows, columns, values = map(np.concatenate, parts)
        order = np.argsort(rows, kind="stable") if self.coefficient_arrays else slice(None)
        return rows[order], columns[order], values[order]

    def maximise(
        self,
        deadline: Deadline,
        *,
        goal: Terms | None = None,
        gap: float = 0,
        stop_at_bound: Callable[[float], bool] | None = None,
        start: FloatArray | Mapping[int, float] | None = None,
        on_solution: Callable[[list[float]], None] | None = None,
        options: Mapping[str, object] = MIP_OPTIONS,
    ) -> Solution:
        """Maximise the objective, or else `goal`, until `stop_at_bound` accepts a dual bound."""
        objective, offset = self.objective, self.offset
        if goal is not None:
            objective, offset = [0.0] * len(objective), 0.0
            for variable, coefficient in goal:
                objective[variable] += coefficient
        if not self.objective:
            return Solution([], offset, proven=True)
        if deadline.passed:
            return Solution()
        solver = self._load(np.array(objective, float), offset, relaxed=False)
        if isinstance(start, Mapping):  # HiGHS completes it.
            columns, values = np.array([*start], np.int32), np.array([*start.values()], float)
            solver.setSolution(len(start), columns, values)
        elif start is not None:
            solution = highspy.HighsSolution()
            solution.col_value = start
            solver.setSolution(solution)
        with ExitStack() as stack:
            if on_solution:

                def pass_solution(event: Any) -> None:
                    on_solution(list(event.data_out.mip_solution))

                stack.enter_context(subscribed(solver.cbMipImprovingSolution, pass_solution))
            if stop_at_bound:

                def interrupt(event: Any) -> None:
                    event.interrupt(stop_at_bound(-event.data_out.mip_dual_bound))

                stack.enter_context(subscribed(solver.cbMipInterrupt, interrupt))
            _run(solver, deadline, mip_rel_gap=float(gap), **options)
        info = solver.getInfo()
        proven = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        if not any(self._integer):
            found = solver.getSolution().col_value
            return Solution(found, -info.objective_function_value, True) if proven else Solution()
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        bound = -info.mip_dual_bound if found and isfinite(info.mip_dual_bound) else None
        return Solution(solver.getSolution().col_value if found else None, bound, proven)

    def relaxation_bound(self, deadline: Deadline) -> float:
        """An upper bound from the linear relaxation, which holds however far the solve has come.

        It is the Lagrangian bound at the duals reached: the constraints' bounds at those duals,
        plus each positive reduced cost times its variable's upper bound, which must be finite.
        """
        objective, duals = np.array(self.objective, float), np.zeros(len(self.constraint_bounds))
        if not self.constraint_bounds or deadline.passed:
            return self.offset + float(np.maximum(objective, 0) @ self.upper_bounds)
        solver = self._load(objective, self.offset, relaxed=True)
        if len(duals) <= MAX_ROWS_FOR_INTERIOR_POINT:
            _run(solver, deadline, solver="ipx", run_crossover="off", presolve="off")
        else:
            _run(solver, deadline, solver="hipdlp", presolve="off", kkt_tolerance=3e-5)
        reached = np.nan_to_num(solver.getSolution().row_dual, posinf=0, neginf=0)
        if len(reached) == len(duals):
            duals = -reached
        lower, upper = np.array(self.constraint_bounds).T
        binding = np.where(duals > 0, upper, lower)
        duals[np.isinf(binding)] = 0
        rows, columns, values = self.matrix()
        reduced_costs = objective - np.bincount(columns, values * duals[rows], len(objective))
        dual_value = duals @ np.where(duals != 0, binding, 0)
        return self.offset + float(dual_value + np.maximum(reduced_costs, 0) @ self.upper_bounds)

    def _load(self, objective: FloatArray, offset: float, *, relaxed: bool) -> Any:
        """HiGHS minimises the negated objective, so that the signs of its duals are known."""
        solver: Any = new_solver(random_seed=self.seed)
        lower, upper = np.array(self.constraint_bounds, float).reshape(-1, 2).T.copy()
        rows, columns, values = self.matrix()
        starts = np.searchsorted(rows, np.arange(len(lower)))
        at_least = np.zeros(len(objective))
        at_least[list(self._fixed)] = list(self._fixed.values())
        status = solver.passModel(
            *(len(objective), len(lower), len(values)),
            *(highspy.MatrixFormat.kRowwise, highspy.ObjSense.kMinimize, -offset, -objective),
            *(at_least, np.array(self.upper_bounds, float), lower, upper),
            *(starts.astype(np.int32), columns.astype(np.int32), values),
            np.array(self._integer, np.int32) * (not relaxed),
        )
        require_accepted(status)
        return solver


def _run(highs: highspy.Highs, deadline: Deadline, **options: object) -> None:
    set_options(highs, time_limit=deadline.remaining, **options)
    highs.run()
