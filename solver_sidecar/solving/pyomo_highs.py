"""Maximises a Pyomo model with HiGHS, and keeps the solver's quirks out of the models."""

import math
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo
from pyomo.contrib.solver.common.results import SolutionStatus
from pyomo.contrib.solver.solvers.highs import Highs

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.highs import subscribed

INTEGER_NOISE = 1e-11
POLISH_SECONDS = 1.0


@dataclass(frozen=True)
class Outcome:
    found: bool  # Whether the model's variables now hold a solution.
    bound: float | None = None


def maximise(
    model: pyo.ConcreteModel,
    goal: Any,
    deadline: Deadline,
    *,
    gap: float = 0,
    seed: int = 0,
    on_solution: Callable[[], None] | None = None,
) -> Outcome:
    """Maximise `goal`, starting from the values that the integer variables hold.

    `on_solution` is called with each better solution loaded into the model, so that none is lost
    should HiGHS overrun and have to be killed. It must not start another solve.
    """
    if deadline.passed:
        return Outcome(found=False)
    model.del_component("goal")
    model.goal = pyo.Objective(expr=goal, sense=pyo.maximize)
    # Options outlive a solve, so each gets a solver of its own.
    solver = Highs(treat_fixed_vars_as_params=False)
    solver.set_instance(model)
    columns = _columns(solver)
    if not columns:
        return Outcome(found=True, bound=pyo.value(goal))

    def on_improving_solution(event: Any) -> None:
        _load(columns, event.data_out.mip_solution)
        if on_solution:
            on_solution()

    highs = solver._solver_model
    improved = highs.cbMipImprovingSolution
    with subscribed(improved, on_improving_solution) if on_solution else nullcontext():
        results = solver.solve(
            model,
            time_limit=deadline.remaining,
            rel_gap=gap,
            abs_gap=ZERO_TOLERANCE / 10,
            threads=1,
            warmstart_discrete_vars=True,
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
            solver_options={"random_seed": seed},
        )
    if results.solution_status not in (SolutionStatus.optimal, SolutionStatus.feasible):
        return Outcome(found=False)
    _load(columns, highs.getSolution().col_value)
    _polish(highs, columns)
    bound = results.objective_bound
    return Outcome(found=True, bound=bound if bound is not None and math.isfinite(bound) else None)


def _columns(solver: Highs) -> dict[int, Any]:
    """Pyomo has no public way to tell which variable a column of HiGHS stands for."""
    columns = solver._pyomo_var_to_solver_var_map
    return {column: solver._vars[key][0] for key, column in columns.items()}


def _load(columns: dict[int, Any], values: Any) -> None:
    for column, variable in columns.items():
        variable.set_value(float(values[column]), skip_validation=True)


def _polish(highs: Any, columns: dict[int, Any]) -> None:
    """Round the integers and solve for the rest: a setup of 1e-7 must let no goods through."""
    integers = {column: var.value for column, var in columns.items() if var.is_integer()}
    if all(abs(value - round(value)) <= INTEGER_NOISE for value in integers.values()):
        return
    for column, value in integers.items():
        highs.changeColBounds(column, round(value), round(value))
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("time_limit", POLISH_SECONDS)
    highs.clearSolver()
    highs.run()
    if highs.getSolution().value_valid and highs.getInfo().num_primal_infeasibilities == 0:
        _load(columns, highs.getSolution().col_value)
