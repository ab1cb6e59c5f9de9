"""Refuses a promise request whose tables would be too large."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict

from solver_sidecar.formats import limits
from solver_sidecar.promise.schema import PromiseRequest


def check_size(request: PromiseRequest) -> None:
    limits.OFFERS.check(_count_pairs(request))
    replays = "best_profit" in (request.policy, *request.compare)
    if replays:
        days = {order.placed for order in request.orders}
        limits.NIGHTLY_BIDS.check(len(days) * len(request.lots))
    if replays or request.bids_at is not None:
        lots = Counter(lot.subtype for lot in request.lots)
        limits.APPRAISED_LOTS.check(max((lots[row.subtype] for row in request.forecast), default=0))


def _count_pairs(request: PromiseRequest) -> int:
    """For each line, the lots that have come in by its day, less those that have expired."""
    lives = {subtype.id: subtype.shelf_life for subtype in request.subtypes}
    firsts, lasts = defaultdict(list), defaultdict(list)
    for lot in request.lots:
        firsts[lot.subtype].append(lot.available)
        lasts[lot.subtype].append(max(lot.available, lot.harvested + lives[lot.subtype]))
    for days in (*firsts.values(), *lasts.values()):
        days.sort()
    return sum(
        bisect_right(firsts[line.subtype], max(line.due, line.ships or line.due))
        - bisect_left(lasts[line.subtype], line.due)
        for order in request.orders
        for each in order.lines
        for line in each.variants()
    )
