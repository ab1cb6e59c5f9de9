"""Divides a product's estimate among its subtypes, top-down by forecast proportions.

The product's total is estimated by itself, so it is as good as with no subtypes. Each subtype that
sells often is estimated too, and those estimates give the shares of each day.
"""

from odoo.models import BaseModel

from .history import History

HISTORY_DAYS = 182  # Shares drift, and older days would only make the request larger.
RECENT_DAYS = 28
MIN_SELLING_DAYS = 14
MIN_KNOWN = 0.5  # Of the recent demand. The rest names no subtype, or an archived one.


def usual_shares(product: BaseModel, history: History) -> dict[BaseModel, float]:
    """Each subtype's part of the last weeks' demand. Empty if the history is too thin to divide."""
    on_sale = product._perish_subtypes()
    known = {subtype: sold for subtype, sold in history.by_subtype.items() if subtype & on_sale}
    if len(on_sale) < 2 or not any(map(sells_often, known.values())):
        return {}
    recent = {subtype: sum(sold[-RECENT_DAYS:]) for subtype, sold in known.items()}
    total = sum(recent.values())
    if total <= MIN_KNOWN * sum(sum(sold[-RECENT_DAYS:]) for sold in history.by_subtype.values()):
        return {}
    return {
        subtype: recent[subtype] / total
        for subtype, sold in known.items()
        if recent[subtype] or sells_often(sold)
    }


def sells_often(sold: list[float]) -> bool:
    return sum(map(bool, sold[-HISTORY_DAYS:])) >= MIN_SELLING_DAYS


def daily_shares(
    usual: dict[str, float], means: dict[str, list[float]], horizon: int
) -> dict[str, list[float]]:
    """A subtype with no estimate keeps its usual share, and the others divide the rest."""
    shares = {name: [share] * horizon for name, share in usual.items()}
    rest = sum(usual[name] for name in means)
    for index, total in enumerate(map(sum, zip(*means.values(), strict=True))):
        for name, daily in means.items() if total else ():
            shares[name][index] = rest * daily[index] / total
    return shares
