"""How a lot, or a day's lots of one product, come to a round number."""

from collections import defaultdict
from collections.abc import Sequence

from ..orders.proposal import figure_step
from .lots import Lot


def round_pinned(lots: Sequence[Lot]) -> None:
    """Down, and what a lot loses goes to the next of the same pin."""
    lost: dict[tuple[str, int], float] = defaultdict(float)
    for lot in lots:
        wanted = lot.quantity + lost[lot.node, lot.period]
        lot.quantity = lot.rounded(wanted, "DOWN")
        lost[lot.node, lot.period] = wanted - lot.quantity


def round_number(lot: Lot) -> float:
    """Up to whole units or tenths, but never into another batch."""
    step = figure_step(lot.quantity)
    if step <= lot.sizing.step or lot.sizing.sent.get("multiple"):
        return lot.quantity
    batches = (option for _at, option in lot.source.operations if option.batch_minutes)
    full = (option.batches(lot.quantity) * option.batch for option in batches)
    wanted = min([lot.rounded(lot.quantity, step=step), *full])
    return max(lot.rounded(wanted, "DOWN"), lot.quantity)


def round_shipment(lots: Sequence[Lot]) -> None:
    """The freshest harvest makes up the round total, as the older ones may be used up."""
    total = sum(lot.solved["quantity"] for lot in lots)
    freshest = min(lots, key=lambda lot: lot.solved["age"])
    if (step := figure_step(total)) > freshest.sizing.step:
        others = sum(lot.quantity for lot in lots if lot is not freshest)
        freshest.quantity = freshest.rounded(max(freshest.rounded(total, step=step) - others, 0))
