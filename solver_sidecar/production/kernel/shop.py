"""Values one product's output in every scenario, in about a microsecond.

Firm orders first claim the youngest goods that suit them, which holds back the least. Shoppers
take what is not claimed, and an order that is due takes the oldest goods it can. Without firm
demand, and with freshest-first picking, no sales are better. Otherwise these are a close guide.
"""

from typing import Any, NamedTuple

from solver_sidecar.solving.jit import compiled, inlined, record_dtype

GOODS = record_dtype(
    "price shortage_cost end_room", "comes_first first_lot end_lot first_order end_order"
)
LOT = record_dtype("given end_worth quantity free held claimed", "period born last made")
"""From `quantity` on, a lot is counted as on arrival, before any decay."""
DAY = record_dtype("appeal survival keeping", "")
GRADE = record_dtype("given share free claimed", "")
ORDER = record_dtype("quantity", "period least_born subtype by_strictness")
"""Orders are in order of their period. `by_strictness` lists them again, by `least_born`."""
SALE = record_dtype("quantity", "scenario period lot order")
TALLY = record_dtype("margin short", "lots sales hidden")
"""`hidden`: claimed goods have kept shoppers from older ones."""

NO_SUBTYPE = -1
SHOPPERS = -1
CRUMB = 1e-9


class Shop(NamedTuple):
    freshest_first: bool
    weights: Any
    goods: Any
    demand: Any
    """By product, scenario and period."""
    lots: Any
    days: Any
    """By lot and period since its arrival."""
    grades: Any
    """By lot and subtype."""
    orders: Any
    claims: Any
    """By order and lot, each counted from the product's first."""
    filled: Any
    """The lots that are not empty, in order of arrival."""
    shelf: Any
    """The lots in stock, from the oldest up."""
    sales: Any
    tally: Any


@inlined
def _fill(shop: Shop, goods: Any, output: Any) -> float:
    """Put the output into the lots, and return what it would cost to sell none."""
    count, keeping = 0, 0.0
    for number in range(goods.first_lot, goods.end_lot):
        lot = shop.lots[number]
        lot.quantity = lot.given + lot.made * output[lot.period]
        if lot.quantity > CRUMB:
            shop.filled[count] = number
            count += 1
            keeping += lot.quantity * shop.days[number, 0].keeping
            lot.claimed = 0.0
            for subtype in range(shop.grades.shape[1]):
                shop.grades[number, subtype].claimed = 0.0
    shop.tally[0].lots = count
    return keeping


@inlined
def _claim(shop: Shop, goods: Any) -> None:
    """The strictest order goes first, as the others can do with older goods."""
    for rank in range(goods.first_order, goods.end_order):
        position = shop.orders[rank].by_strictness
        order = shop.orders[position]
        missing = order.quantity
        for place in range(shop.tally[0].lots - 1, -1, -1):
            number = shop.filled[place]
            lot, claim = shop.lots[number], 0.0
            in_time = lot.period <= order.period and order.period <= lot.last
            if missing > CRUMB and in_time and lot.born >= order.least_born:
                survival = shop.days[number, order.period - lot.period].survival
                claim = min(missing / survival, lot.quantity - lot.claimed)
                if order.subtype != NO_SUBTYPE:
                    grade = shop.grades[number, order.subtype]
                    graded = grade.given + grade.share * (lot.quantity - lot.given)
                    claim = min(claim, graded - grade.claimed)
                    grade.claimed += claim
                lot.claimed += claim
                missing -= claim * survival
            shop.claims[position - goods.first_order, number - goods.first_lot] = claim


@inlined
def _shelve(shop: Shop, number: int, depth: int, hold: float) -> None:
    lot = shop.lots[number]
    lot.held = hold * lot.claimed
    lot.free = lot.quantity - lot.held
    for subtype in range(shop.grades.shape[1]):
        grade = shop.grades[number, subtype]
        grade.free = grade.given + grade.share * (lot.quantity - lot.given) - hold * grade.claimed
    while depth > 0 and shop.lots[shop.shelf[depth - 1]].born > lot.born:
        shop.shelf[depth] = shop.shelf[depth - 1]
        depth -= 1
    shop.shelf[depth] = number


@inlined
def _take(shop: Shop, number: int, period: int, order: int, most: float) -> float:
    lot, tally = shop.lots[number], shop.tally[0]
    day = shop.days[number, period - lot.period]
    quantity = min(most, lot.free * day.survival)
    lot.free -= quantity / day.survival
    tally.margin += quantity * day.keeping
    sale = shop.sales[tally.sales]
    sale.quantity, sale.period, sale.lot, sale.order = quantity, period, number, order
    tally.sales += quantity > CRUMB
    return quantity


@inlined
def _deliver(shop: Shop, goods: Any, position: int, bottom: int, depth: int, hold: float) -> float:
    order = shop.orders[position]
    missing = order.quantity
    for place in range(bottom, depth):
        number = shop.shelf[place]
        lot = shop.lots[number]
        if lot.born < order.least_born or lot.last < order.period:
            continue
        claim = hold * shop.claims[position - goods.first_order, number - goods.first_lot]
        lot.held -= claim
        lot.free += claim
        most, survival = missing, shop.days[number, order.period - lot.period].survival
        grade = shop.grades[number, max(order.subtype, 0)]
        if order.subtype != NO_SUBTYPE:
            most = min(most, (grade.free + claim) * survival)
        taken = _take(shop, number, order.period, position, most)
        if order.subtype != NO_SUBTYPE:
            grade.free += claim - taken / survival
        missing -= taken
    return order.quantity - missing


@inlined
def _sell(shop: Shop, period: int, demand: float, bottom: int, depth: int) -> float:
    unmet, cap, born, blocked = demand, 0.0, period + 1, False
    for step in range(depth - bottom):
        number = shop.shelf[depth - 1 - step if shop.freshest_first else bottom + step]
        lot = shop.lots[number]
        if lot.last < period:
            continue
        if lot.born != born:  # Lots of one age share its cap.
            if blocked:
                break
            born, cap = lot.born, demand * shop.days[number, period - lot.period].appeal
        taken = _take(shop, number, period, SHOPPERS, min(unmet, cap))
        unmet -= taken
        cap -= taken
        if unmet <= CRUMB:
            break
        if shop.freshest_first and lot.free + lot.held > CRUMB * (1 + lot.quantity):
            blocked = True
            shop.tally[0].hidden |= lot.free <= CRUMB and step + 1 < depth - bottom
    return demand - unmet


@inlined
def _end_value(shop: Shop, room: float, bottom: int, depth: int) -> float:
    value = 0.0
    for place in range(depth - 1, bottom - 1, -1):
        number = shop.shelf[place]
        lot = shop.lots[number]
        counted = min(room, lot.free * shop.days[number, lot.last - lot.period].survival)
        value += counted * lot.end_worth
        room -= counted * (lot.end_worth > 0)
    return value


@inlined
def _play(shop: Shop, product: int, scenario: int, hold: float) -> None:
    """Tally one scenario. `hold` is 1 to keep claimed goods from shoppers, and 0 not to."""
    goods, tally = shop.goods[product], shop.tally[0]
    tally.margin, tally.hidden, tally.short = 0.0, 0, 0.0
    arrived, bottom, depth, order, sold = 0, 0, 0, goods.first_order, 0.0
    for period in range(shop.demand.shape[2]):
        while arrived < tally.lots and shop.lots[shop.filled[arrived]].period == period:
            _shelve(shop, shop.filled[arrived], depth, hold)
            arrived += 1
            depth += 1
        while bottom < depth and shop.lots[shop.shelf[bottom]].last < period:
            bottom += 1
        while order < goods.end_order and shop.orders[order].period == period:
            delivered = _deliver(shop, goods, order, bottom, depth, hold)
            tally.short += shop.orders[order].quantity - delivered
            sold += delivered
            order += 1
        if shop.demand[product, scenario, period] > 0:
            sold += _sell(shop, period, shop.demand[product, scenario, period], bottom, depth)
        while depth > bottom:
            lot = shop.lots[shop.shelf[depth - 1]]
            if lot.free + lot.held > CRUMB:
                break
            depth -= 1
    tally.margin += goods.price * sold - goods.shortage_cost * tally.short
    tally.margin += _end_value(shop, goods.end_room, bottom, depth)
    tally.short *= goods.comes_first


@compiled
def trade(shop: Shop, product: int, output: Any) -> tuple[float, float]:
    """The expected shortage that comes before profit, and margin. `shop.sales` gets the sales."""
    goods, tally = shop.goods[product], shop.tally[0]
    short, margin = 0.0, -_fill(shop, goods, output)
    _claim(shop, goods)
    tally.sales = 0
    for scenario in range(len(shop.weights)):
        first, least_short, best_margin = tally.sales, 0.0, 0.0
        for attempt in range(2):
            second = tally.sales
            _play(shop, product, scenario, 1.0 - attempt)
            better = attempt == 0 or (
                tally.short <= least_short + CRUMB and tally.margin > best_margin
            )
            if better:
                least_short, best_margin = tally.short, tally.margin
            for sale in range(first, tally.sales):
                shop.sales[sale].scenario = scenario if (sale >= second) == better else -1
            if not tally.hidden:
                break
        short += shop.weights[scenario] * least_short
        margin += shop.weights[scenario] * best_margin
    return short, margin
