"""Lagrangian relaxation of the lots' capacities (3), by a subgradient method with momentum.

In: the tables and a gain for each option. Out: an upper bound, and a dual value for each lot.

At any duals ≥ 0, the stock's value plus each bundle's best net gain is a valid bound. Good duals
bring it down to the linear relaxation, in a fraction of the time that an LP solver takes.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solver_sidecar.promise.params import PARAMS
from solver_sidecar.promise.tables import Tables
from solver_sidecar.solving.arrays import BoolArray, FloatArray, IntArray
from solver_sidecar.solving.deadline import Deadline

Quota = tuple[IntArray, int]  # Bundles, and how many of them must be served.


@dataclass(frozen=True)
class Relaxation:
    bound: float
    duals: FloatArray


def relax(
    tables: Tables,
    gains: FloatArray,
    present: BoolArray,
    quotas: Sequence[Quota],
    deadline: Deadline,
) -> Relaxation:
    """Bound the sum of `gains` over plans that serve only `present` bundles and meet the quotas."""
    quantity = tables.quantity[tables.line]
    scale = tables.by_lot(np.abs(gains)) / np.maximum(tables.by_lot(quantity), 1e-12)
    duals, direction, norm = np.zeros((3, len(tables.capacity)))
    best = Relaxation(np.inf, duals)
    for step in np.geomspace(PARAMS.first_step, PARAMS.last_step, PARAMS.subgradient_steps):
        net = gains - quantity * duals[tables.lot]
        net_gain, taken = _solve_subproblem(tables, net, present, quotas)
        bound = net_gain + float((duals * tables.capacity).sum())
        if bound < best.bound:
            best = Relaxation(bound, duals)
        excess = tables.by_lot(taken * quantity) - tables.capacity
        if deadline.passed or not np.where(duals > 0, excess, excess > 0).any():
            break
        # Each lot's step is its recent excess, over that excess's usual size.
        direction = PARAMS.momentum * direction + (1 - PARAMS.momentum) * excess
        norm = np.maximum(PARAMS.norm_decay * norm, np.abs(excess))
        duals = np.maximum(duals + step * scale * direction / np.maximum(norm, 1e-12), 0)
    return best


def _solve_subproblem(
    tables: Tables, net: FloatArray, present: BoolArray, quotas: Sequence[Quota]
) -> tuple[float, FloatArray]:
    """What the bundles net if stock has no limit, and the share of each option that they take."""
    best = tables.best_by_line(net)
    bundle_gain = tables.by_bundle(best)
    served = present & (bundle_gain > 0)
    for bundles, count in quotas:
        if count == len(bundles):
            served[bundles] = True
        elif count:
            served[bundles[np.argpartition(-bundle_gain[bundles], count)[:count]]] = True
    is_best = (net == best[tables.line]).astype(float)
    shares = served[tables.bundle] / np.add.reduceat(is_best, tables.first_option)
    return float(bundle_gain[served].sum()), is_best * shares[tables.line]
