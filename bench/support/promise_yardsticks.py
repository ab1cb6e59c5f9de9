"""What a promising result is measured against: the linear relaxation, and the MIP in one piece."""

import highspy
import numpy as np

from solver_sidecar.promise.market import Market
from solver_sidecar.promise.relaxation import relax
from solver_sidecar.promise.tables import Tables
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.highs import new_solver

MOST_LINES_FOR_THE_LP = 20_000


def linear_relaxation(market: Market) -> float:
    """For very many lines, the Lagrangian bound: a little higher, so that shares err low."""
    tables = Tables(market)
    if len(market.lines) > MOST_LINES_FOR_THE_LP:
        everyone = np.full(len(tables.level), True)
        bound = relax(tables, tables.gain, everyone, [], Deadline.after(600)).bound
        return bound - market.waste_if_idle
    solver = _model(tables, whole=False)
    solver.setOptionValue("solver", "ipm")
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError(f"The linear relaxation ended with {solver.getModelStatus()}.")
    return solver.getObjectiveValue() - market.waste_if_idle


def one_piece_mip(market: Market, seconds: float) -> float:
    """The profit that HiGHS reaches unaided; with no plan, that of serving nobody."""
    solver = _model(Tables(market), whole=True)
    solver.setOptionValue("time_limit", float(seconds))
    solver.run()
    gain = solver.getObjectiveValue() if solver.getSolution().value_valid else 0
    return gain - market.waste_if_idle


def _model(tables: Tables, *, whole: bool) -> highspy.Highs:
    """The model of `promise.model`, without the minutes that Pyomo takes to build a large one."""
    lines, options, bundles = len(tables.quantity), len(tables.lot), len(tables.level)
    solver = new_solver()
    solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
    lower = np.r_[np.zeros(lines), np.full(len(tables.capacity), -np.inf)]
    solver.addRows(len(lower), lower, np.r_[np.zeros(lines), tables.capacity], 0, [], [], [])

    rows = np.c_[tables.line, lines + tables.lot].ravel()
    values = np.c_[np.ones(options), tables.quantity[tables.line]].ravel()
    limits = np.zeros(options), np.ones(options)
    solver.addCols(options, tables.gain, *limits, len(rows), 2 * np.arange(options), rows, values)

    sizes, rows = np.bincount(tables.bundle), np.argsort(tables.bundle, kind="stable")
    zeros, starts = np.zeros(bundles), np.cumsum(sizes) - sizes
    solver.addCols(bundles, zeros, zeros, np.ones(bundles), lines, starts, rows, -np.ones(lines))
    if whole:
        columns = options + bundles
        solver.changeColsIntegrality(columns, np.arange(columns), np.ones(columns, dtype=np.uint8))
    return solver
