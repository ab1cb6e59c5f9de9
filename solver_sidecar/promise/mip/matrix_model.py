"""The MIP of `model`, for some of the bundles, built from arrays: Pyomo is too slow for that."""

import numpy as np

from solver_sidecar.promise.tables import Tables
from solver_sidecar.solving.arrays import BoolArray, FloatArray, IntArray
from solver_sidecar.solving.lp import LinearProgram


def build(
    tables: Tables, values: FloatArray, free: BoolArray, capacity: FloatArray, counts: IntArray
) -> LinearProgram:
    """Maximise `values` over the `free` bundles, serving at least `counts` of them in each tier.

    The variables are `assign` for the options of the free bundles, then `serve`, each in order.
    """
    lines = free[tables.bundle]
    options = lines[tables.line]
    program = LinearProgram()
    # (1) The objective, without its constant.
    assign = program.add_variables(values[options], 1, integer=True)
    serve = program.add_variables(np.zeros(free.sum()), 1, integer=True)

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
    return program


def warm_start(tables: Tables, free: BoolArray, choices: IntArray) -> FloatArray:
    assign = tables.taken(choices)[free[tables.bundle[tables.line]]]
    return np.r_[assign, tables.served(choices)[free]].astype(float)
