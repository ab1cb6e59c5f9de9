"""Rationing: how much of a sublot each claim gets when there is too little for all.

Supply may come on several days, so a claim shares only in what is there when it ships.
"""

from collections.abc import Sequence
from dataclasses import replace

from .choice import Need
from .sublot import FOR_PROMISE, TOLERANCE, Flow, Sublot


def by_priority(sublot: Sublot, needs: Sequence[Need]) -> list[float]:
    """Each need, in the order given, takes all that it can."""
    rest = _copy(sublot)
    return [_take(rest, need, need.quantity) for need in needs]


def pro_rata(sublot: Sublot, needs: Sequence[Need]) -> list[float]:
    """Equal fill rates, in whole steps. The largest remainders get the steps that are left over."""
    exact, rest = _max_min_fair(sublot, needs), _copy(sublot)
    shares = [_take(rest, need, quantity) for need, quantity in zip(needs, exact, strict=True)]
    remainders = [round((exact[i] - shares[i]) / need.step, 6) for i, need in enumerate(needs)]
    by_remainder = sorted(range(len(needs)), key=lambda i: -remainders[i])
    for i in by_remainder:
        shares[i] += _take(rest, needs[i], min(needs[i].step, needs[i].quantity - shares[i]))
    for i in by_remainder:  # What is left is less than a box, but loose goods can use it.
        shares[i] += _take(rest, needs[i], needs[i].quantity - shares[i])
    return shares


def _max_min_fair(sublot: Sublot, needs: Sequence[Need]) -> list[float]:
    """Progressive filling: the needs up to the scarcest day get its fill rate, then the others."""
    rest, shares = _copy(sublot), [0.0] * len(needs)
    waiting = {i: need for i, need in enumerate(needs) if need.quantity > TOLERANCE}
    while waiting:
        rate, scarcest = min(
            (
                rest.available(day, FOR_PROMISE)
                / sum(need.quantity for need in waiting.values() if need.ships <= day),
                day,
            )
            for day in {need.ships for need in waiting.values()}
        )
        for i in [i for i, need in waiting.items() if need.ships <= scarcest]:
            need = waiting.pop(i)
            shares[i] = min(rate, 1) * need.quantity
            rest.add(Flow.PROMISED, shares[i], need.ships)
    return shares


def _take(sublot: Sublot, need: Need, wanted: float) -> float:
    quantity = min(wanted, sublot.available(need.ships, FOR_PROMISE))
    if quantity < need.quantity - TOLERANCE:
        quantity = need.whole_steps(quantity)
    sublot.add(Flow.PROMISED, quantity, need.ships)
    return quantity


def _copy(sublot: Sublot) -> Sublot:
    return replace(sublot, flows=list(sublot.flows))
