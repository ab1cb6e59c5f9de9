"""Greedy purchasing.

In: a need for materials by period. Out: purchases that respect minimum quantities and packs.
"""

import numpy as np

from solver_sidecar.procurement.tables import QUANTITY_TOLERANCE, Lot, Tables, net_of


def open_prices(tables: Tables, orders: np.ndarray) -> np.ndarray:
    """The tables' prices, infinite where the order that they need is not placed."""
    ordered = (np.arange(tables.periods) - tables.lead_time[:, :, None]).clip(0)
    return np.where(orders[np.arange(len(orders))[:, None], ordered], tables.price, np.inf)


def net_requirements(tables: Tables, need: np.ndarray) -> np.ndarray:
    """Need less stock, which goes first to the periods that no purchase can reach."""
    net = np.where(tables.reachable, need, 0)
    for material, lots in enumerate(tables.material_lots):
        if lots:
            remaining = remaining_lots(need[material] - net[material], lots)
            net[material] = net_of(net[material], remaining)
    return np.where(net > QUANTITY_TOLERANCE, net, 0)


def remaining_lots(need: np.ndarray, lots: list[Lot]) -> list[Lot]:
    """What is left of each lot when they meet a need in turn."""
    remaining = []
    for lot in lots:
        before, need = need, net_of(need, [lot])
        remaining.append(lot._replace(quantity=max(0.0, lot.quantity - (before - need).sum())))
    return remaining


def buy(tables: Tables, need: np.ndarray, orders: np.ndarray | None = None) -> np.ndarray:
    """Meet the need period by period, within the given orders wherever they can."""
    bought = np.zeros(tables.price.shape)
    prices = tables.price if orders is None else open_prices(tables, orders)
    for material, net in enumerate(net_requirements(tables, need)):
        for period in range(tables.periods):
            if net[period] > QUANTITY_TOLERANCE:
                supplier, arrives, extra = _top_up(tables, material, prices, bought, net, period)
                key, life = (material, supplier, arrives), tables.material_shelf_life[material]
                bought[key] = tables.order_quantity(material, supplier, bought[key] + extra)
                net = net_of(net, [Lot(period, arrives + life, extra)])
    return bought


def _top_up(
    tables: Tables,
    material: int,
    prices: np.ndarray,
    bought: np.ndarray,
    net: np.ndarray,
    period: int,
) -> tuple[int, int, float]:
    """The supplier, arrival and extra quantity with the lowest cost per unit that will be used."""
    carrying = tables.carrying[material, :, period]
    landed = prices[material] + carrying
    if not np.isfinite(landed).any():
        landed = tables.price[material] + carrying + tables.order_cost[:, None] / net[period]
    best, choice = np.inf, (0, 0, 0.0)
    for index in np.argsort(landed, axis=None).tolist():
        supplier, arrives = divmod(index, tables.periods)
        if landed[supplier, arrives] >= best:
            break
        already = bought[material, supplier, arrives]
        extra = tables.order_quantity(material, supplier, already + net[period]) - already
        useful = min(extra, net[period : arrives + tables.material_shelf_life[material] + 1].sum())
        if (cost := landed[supplier, arrives] * extra / useful) < best:
            best, choice = cost, (supplier, arrives, extra)
    return choice


def required_part(tables: Tables, bought: np.ndarray) -> np.ndarray:
    """The part of each purchase that the requirements need, so that it cannot be cut."""
    part = np.zeros_like(bought)
    for material in np.flatnonzero(tables.requirements.any(axis=1)):
        life, deliveries = tables.material_shelf_life[material], np.argwhere(bought[material].T)
        lots = [Lot(at, at + life, bought[material, supplier, at]) for at, supplier in deliveries]
        lots += tables.material_lots[material]
        # First expired, first out. On a tie, stock goes before purchases.
        keys = [(min(lot.last, tables.periods), n < len(deliveries)) for n, lot in enumerate(lots)]
        rank = sorted(range(len(lots)), key=lambda index: keys[index])
        remaining = remaining_lots(tables.requirements[material], [lots[index] for index in rank])
        for index, rest in zip(rank, remaining, strict=True):
            if index < len(deliveries):
                arrives, supplier = deliveries[index]
                part[material, supplier, arrives] = lots[index].quantity - rest.quantity
    return np.where(part > QUANTITY_TOLERANCE, part, 0)


def round_to_packs(tables: Tables, bought: np.ndarray, tolerance: float) -> np.ndarray:
    """Round up, or down by at most `tolerance` of a pack, and carry the difference forward."""
    rounded, required = bought.copy(), required_part(tables, bought)
    carried = np.zeros(len(bought))
    for material, arrives, supplier in np.argwhere(bought.swapaxes(1, 2)).tolist():
        key = material, supplier, arrives
        target = bought[key] + carried[material]
        lower = max(target - tolerance * tables.pack_size[material, supplier], required[key])
        needed = lower > QUANTITY_TOLERANCE
        rounded[key] = tables.order_quantity(material, supplier, lower) if needed else 0
        carried[material] = 0 if tables.perishable[material] else target - rounded[key]
    return rounded
