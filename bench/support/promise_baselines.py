"""What a promising result is measured against: the linear relaxation, and the full MIP."""

import numpy as np

from solver_sidecar.formats.schema import OPTIMALITY_GAP
from solver_sidecar.promise.heuristic.relaxation import relax
from solver_sidecar.promise.mip import matrix_model
from solver_sidecar.promise.problem import Problem
from solver_sidecar.promise.tables import Tables
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.lp import LinearProgram

MAX_LP_LINES = 20_000


def linear_relaxation(problem: Problem) -> float:
    """For very many lines, the Lagrangian bound: a little higher, so that shares err low."""
    tables = Tables(problem)
    if len(problem.lines) > MAX_LP_LINES:
        everyone = np.full(len(tables.level), True)
        bound = relax(tables, tables.gain, everyone, [], Deadline.after(600)).bound
        return bound - problem.waste_if_unsold
    program, options = _model(tables), {"solve_relaxation": True, "solver": "ipm"}
    solution = program.maximise(Deadline(np.inf), options=options)
    if not (solution.proven and solution.values):
        raise RuntimeError("The linear relaxation was not solved.")
    return np.dot(solution.values, program.objective) - problem.waste_if_unsold


def full_mip_profit(problem: Problem, seconds: float) -> float:
    """The profit that HiGHS reaches unaided; with no plan, that of serving nobody."""
    program = _model(Tables(problem))
    values = program.maximise(Deadline.after(seconds), gap=OPTIMALITY_GAP, options={}).values
    gain = np.dot(values, program.objective) if values else 0
    return gain - problem.waste_if_unsold


def _model(tables: Tables) -> LinearProgram:
    everyone, no_tiers = np.full(len(tables.level), True), np.zeros(0, int)
    return matrix_model.build(tables, tables.gain, everyone, tables.capacity, no_tiers)
