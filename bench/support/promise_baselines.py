"""What a promising result is measured against: the linear relaxation, and the full MIP."""

import highspy
import numpy as np

from solver_sidecar.promise.heuristic.relaxation import relax
from solver_sidecar.promise.mip import matrix_model
from solver_sidecar.promise.problem import Problem
from solver_sidecar.promise.tables import Tables
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.highs import set_options

MAX_LP_LINES = 20_000


def linear_relaxation(problem: Problem) -> float:
    """For very many lines, the Lagrangian bound: a little higher, so that shares err low."""
    tables = Tables(problem)
    if len(problem.lines) > MAX_LP_LINES:
        everyone = np.full(len(tables.level), True)
        bound = relax(tables, tables.gain, everyone, [], Deadline.after(600)).bound
        return bound - problem.waste_if_unsold
    solver = _model(tables)
    set_options(solver, solve_relaxation=True, solver="ipm")
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError(f"The linear relaxation ended with {solver.getModelStatus()}.")
    return solver.getObjectiveValue() - problem.waste_if_unsold


def full_mip_profit(problem: Problem, seconds: float) -> float:
    """The profit that HiGHS reaches unaided; with no plan, that of serving nobody."""
    solver = _model(Tables(problem))
    set_options(solver, time_limit=float(seconds))
    solver.run()
    gain = solver.getObjectiveValue() if solver.getSolution().value_valid else 0
    return gain - problem.waste_if_unsold


def _model(tables: Tables) -> highspy.Highs:
    everyone, no_tiers = np.full(len(tables.level), True), np.zeros(0, int)
    return matrix_model.build(tables, tables.gain, everyone, tables.capacity, no_tiers)
