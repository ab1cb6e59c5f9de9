"""Prices the lots in place of limiting them: the Lagrangian form of the linear relaxation.

At any prices ≥ 0, the stock's worth plus what each bundle nets at its best is a true bound. Good
prices bring it down to the linear relaxation, in a fraction of the time that an LP solver takes.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solver_sidecar.promise.tables import Flags, Floats, Indices, Tables
from solver_sidecar.solving.deadline import Deadline

STEPS = 600
FIRST_STEP, LAST_STEP = 0.5, 0.0005
"""As shares of a lot's best gain per unit."""
MOMENTUM = 0.95
MEMORY = 0.98

Quota = tuple[Indices, int]
"""Bundles, and how many of them must be served."""


@dataclass(frozen=True)
class Relaxation:
    bound: float
    prices: Floats


def relax(
    tables: Tables, gains: Floats, present: Flags, quotas: Sequence[Quota], deadline: Deadline
) -> Relaxation:
    """Bound the sum of `gains` over plans that serve only `present` bundles and meet the quotas."""
    quantity = tables.quantity[tables.line]
    scale = tables.by_lot(gains) / np.maximum(tables.by_lot(quantity), 1e-12)
    prices, drift, spread = np.zeros((3, len(tables.capacity)))
    best = Relaxation(np.inf, prices)
    for step in np.geomspace(FIRST_STEP, LAST_STEP, STEPS):
        netted, taken = _respond(tables, gains - quantity * prices[tables.lot], present, quotas)
        bound = netted + float((prices * tables.capacity).sum())
        if bound < best.bound:
            best = Relaxation(bound, prices)
        excess = tables.by_lot(taken * quantity) - tables.capacity
        if deadline.passed or not np.where(prices > 0, excess, excess > 0).any():
            break
        # Each lot moves at its own pace: by its recent excess, over that excess's usual size.
        drift = MOMENTUM * drift + (1 - MOMENTUM) * excess
        spread = np.maximum(MEMORY * spread, np.abs(excess))
        prices = np.maximum(prices + step * scale * drift / np.maximum(spread, 1e-12), 0)
    return best


def _respond(
    tables: Tables, net: Floats, present: Flags, quotas: Sequence[Quota]
) -> tuple[float, Floats]:
    """What the bundles net if stock has no limit, and the share of each option that they take."""
    best = tables.best_by_line(net)
    worth = tables.by_bundle(best)
    served = present & (worth > 0)
    for bundles, count in quotas:
        if count == len(bundles):
            served[bundles] = True
        elif count:
            served[bundles[np.argpartition(-worth[bundles], count)[:count]]] = True
    is_best = (net == best[tables.line]).astype(float)
    shares = served[tables.bundle] / np.add.reduceat(is_best, tables.first_option)
    return float(worth[served].sum()), is_best * shares[tables.line]
