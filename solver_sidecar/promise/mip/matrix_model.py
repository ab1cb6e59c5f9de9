"""The MIP of `model`, for some of the bundles, built from arrays: Pyomo is too slow for that."""

import highspy
import numpy as np

from solver_sidecar.promise.tables import Tables
from solver_sidecar.solving.arrays import BoolArray, FloatArray, IntArray
from solver_sidecar.solving.highs import new_solver, require_accepted
from solver_sidecar.solving.lp import LinearProgram


def build(
    tables: Tables, values: FloatArray, free: BoolArray, capacity: FloatArray, counts: IntArray
) -> highspy.Highs:
    """Maximise `values` over the `free` bundles, serving at least `counts` of them in each tier.

    The variables are `assign` for the options of the free bundles, then `serve`, each in order.
    """
    lines = free[tables.bundle]
    options = lines[tables.line]
    program = LinearProgram()
    # (1) The objective, without its constant.
    assign = program.add_variables(values[options], 1)
    serve = program.add_variables(np.zeros(free.sum()), 1)

    # (2) A bundle is served whole.
    whole_bundle = program.add_constraints(np.zeros(lines.sum()))
    program.set_coefficients(np.repeat(whole_bundle, tables.options[lines]), assign)
    program.set_coefficients(whole_bundle, serve[np.cumsum(free)[tables.bundle[lines]] - 1], -1)

    # (3) No lot is overdrawn.
    lot_capacity = program.add_constraints(-np.inf, capacity)
    quantities = tables.quantity[tables.line[options]]
    program.set_coefficients(lot_capacity[tables.lot[options]], assign, quantities)

    # (4) Each tier keeps its count.
    tier_count = program.add_constraints(counts, np.inf)
    in_tier = tables.level[free] < len(counts)
    program.set_coefficients(tier_count[tables.level[free][in_tier]], serve[in_tier])
    return _as_binary(program)


def start_from(solver: highspy.Highs, tables: Tables, free: BoolArray, choices: IntArray) -> None:
    assign = tables.taken(choices)[free[tables.bundle[tables.line]]]
    start = highspy.HighsSolution()
    start.col_value = np.r_[assign, tables.served(choices)[free]].astype(float)
    solver.setSolution(start)


def _as_binary(program: LinearProgram) -> highspy.Highs:
    solver, size = new_solver(), len(program.objective)
    solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
    solver.addVars(size, np.zeros(size), np.ones(size))
    solver.changeColsCost(size, np.arange(size), np.array(program.objective))
    solver.changeColsIntegrality(size, np.arange(size), np.ones(size, np.uint8))
    lower, upper = np.array(program.constraint_bounds, float).T.copy()
    rows, columns, values = program.matrix()
    starts = np.searchsorted(rows, np.arange(len(lower)))
    require_accepted(solver.addRows(len(lower), lower, upper, len(rows), starts, columns, values))
    return solver
