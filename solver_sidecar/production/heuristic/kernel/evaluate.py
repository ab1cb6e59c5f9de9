"""The annealer's objective: a greedy simulation of one product's sales, in about a microsecond.

In: the product's output by period. Out: its expected shortage and margin. `_simulate` applies the
price.

Firm orders first reserve the youngest goods that suit them, which holds back the least. Shoppers
take what is not reserved, and an order that is due takes the oldest goods it can. This is optimal
under freshest-first picking without firm demand, and otherwise a close estimate.
"""

from typing import NamedTuple

from solver_sidecar.production.heuristic.kernel.state import Row
from solver_sidecar.solving.arrays import FloatArray, IntArray, RecordArray
from solver_sidecar.solving.jit import compiled, inlined, record_dtype

PRODUCT = record_dtype(
    "price shortage_cost end_stock_limit", "has_priority first_lot end_lot first_order end_order"
)
LOT = record_dtype("scheduled end_value quantity free held reserved", "period vintage last made")
"""`quantity` and the three fields after it count units as on arrival, before any decay."""
DAY = record_dtype("acceptance survival carrying_cost", "")
SUBTYPE = record_dtype("scheduled share free reserved", "")
ORDER = record_dtype("quantity", "period min_vintage subtype by_strictness")
"""Orders are sorted by period. `by_strictness` lists their positions by falling `min_vintage`."""
SALE = record_dtype("quantity", "scenario period lot order")
TOTALS = record_dtype("margin shortage", "lots sales blocked")
"""`blocked`: reserved goods have kept shoppers from older ones."""

NO_SUBTYPE = -1
SHOPPERS = -1
QUANTITY_TOLERANCE = 1e-9


class StockState(NamedTuple):
    freshest_first: bool
    weights: FloatArray
    products: RecordArray
    demand: FloatArray  # By product, scenario and period.
    lots: RecordArray
    days: RecordArray  # By lot and period since its arrival.
    subtypes: RecordArray  # By lot and subtype.
    orders: RecordArray
    reservations: FloatArray  # By order and lot, each counted from the product's first.
    filled: IntArray  # The lots that are not empty, in order of arrival.
    on_hand: IntArray  # The lots in stock, oldest first, in the slice `bottom:top`.
    sales: RecordArray
    totals: RecordArray


@inlined
def _fill(stock: StockState, product: Row, output: FloatArray) -> float:
    """Put the output into the lots, and return their carrying cost if nothing is sold."""
    count, carrying_cost = 0, 0.0
    for number in range(product.first_lot, product.end_lot):
        lot = stock.lots[number]
        lot.quantity = lot.scheduled + lot.made * output[lot.period]
        if lot.quantity > QUANTITY_TOLERANCE:
            stock.filled[count] = number
            count += 1
            carrying_cost += lot.quantity * stock.days[number, 0].carrying_cost
            lot.reserved = 0.0
            for subtype in range(stock.subtypes.shape[1]):
                stock.subtypes[number, subtype].reserved = 0.0
    stock.totals[0].lots = count
    return carrying_cost


@inlined
def _reserve(stock: StockState, product: Row) -> None:
    """Reserve goods for firm orders, strictest first, as the others can take older goods."""
    for rank in range(product.first_order, product.end_order):
        position = stock.orders[rank].by_strictness
        order = stock.orders[position]
        missing = order.quantity
        for place in range(stock.totals[0].lots - 1, -1, -1):
            number = stock.filled[place]
            lot, amount = stock.lots[number], 0.0
            in_time = lot.period <= order.period and order.period <= lot.last
            if missing > QUANTITY_TOLERANCE and in_time and lot.vintage >= order.min_vintage:
                survival = stock.days[number, order.period - lot.period].survival
                amount = min(missing / survival, lot.quantity - lot.reserved)
                if order.subtype != NO_SUBTYPE:
                    part = stock.subtypes[number, order.subtype]
                    of_subtype = part.scheduled + part.share * (lot.quantity - lot.scheduled)
                    amount = min(amount, of_subtype - part.reserved)
                    part.reserved += amount
                lot.reserved += amount
                missing -= amount * survival
            stock.reservations[position - product.first_order, number - product.first_lot] = amount


@inlined
def _receive(stock: StockState, number: int, top: int, hold: float) -> None:
    lot = stock.lots[number]
    lot.held = hold * lot.reserved
    lot.free = lot.quantity - lot.held
    for subtype in range(stock.subtypes.shape[1]):
        part = stock.subtypes[number, subtype]
        of_subtype = part.scheduled + part.share * (lot.quantity - lot.scheduled)
        part.free = of_subtype - hold * part.reserved
    while top > 0 and stock.lots[stock.on_hand[top - 1]].vintage > lot.vintage:
        stock.on_hand[top] = stock.on_hand[top - 1]
        top -= 1
    stock.on_hand[top] = number


@inlined
def _take(stock: StockState, number: int, period: int, order: int, limit: float) -> float:
    lot, totals = stock.lots[number], stock.totals[0]
    day = stock.days[number, period - lot.period]
    quantity = min(limit, lot.free * day.survival)
    lot.free -= quantity / day.survival
    totals.margin += quantity * day.carrying_cost
    sale = stock.sales[totals.sales]
    sale.quantity, sale.period, sale.lot, sale.order = quantity, period, number, order
    totals.sales += quantity > QUANTITY_TOLERANCE
    return quantity


@inlined
def _deliver(
    stock: StockState, product: Row, position: int, bottom: int, top: int, hold: float
) -> float:
    order = stock.orders[position]
    missing = order.quantity
    for place in range(bottom, top):
        number = stock.on_hand[place]
        lot = stock.lots[number]
        if lot.vintage < order.min_vintage or lot.last < order.period:
            continue
        row, column = position - product.first_order, number - product.first_lot
        reserved = hold * stock.reservations[row, column]
        lot.held -= reserved
        lot.free += reserved
        limit, survival = missing, stock.days[number, order.period - lot.period].survival
        part = stock.subtypes[number, max(order.subtype, 0)]
        if order.subtype != NO_SUBTYPE:
            limit = min(limit, (part.free + reserved) * survival)
        taken = _take(stock, number, order.period, position, limit)
        if order.subtype != NO_SUBTYPE:
            part.free += reserved - taken / survival
        missing -= taken
    return order.quantity - missing


@inlined
def _sell(stock: StockState, period: int, demand: float, bottom: int, top: int) -> float:
    unmet, cap, vintage, blocked = demand, 0.0, period + 1, False
    for step in range(top - bottom):
        number = stock.on_hand[top - 1 - step if stock.freshest_first else bottom + step]
        lot = stock.lots[number]
        if lot.last < period:
            continue
        if lot.vintage != vintage:  # Lots of one age share its cap.
            if blocked:
                break
            vintage, cap = lot.vintage, demand * stock.days[number, period - lot.period].acceptance
        taken = _take(stock, number, period, SHOPPERS, min(unmet, cap))
        unmet -= taken
        cap -= taken
        if unmet <= QUANTITY_TOLERANCE:
            break
        if stock.freshest_first and lot.free + lot.held > QUANTITY_TOLERANCE * (1 + lot.quantity):
            blocked = True
            stock.totals[0].blocked |= lot.free <= QUANTITY_TOLERANCE and step + 1 < top - bottom
    return demand - unmet


@inlined
def _end_value(stock: StockState, room: float, bottom: int, top: int) -> float:
    value = 0.0
    for place in range(top - 1, bottom - 1, -1):
        number = stock.on_hand[place]
        lot = stock.lots[number]
        counted = min(room, lot.free * stock.days[number, lot.last - lot.period].survival)
        value += counted * lot.end_value
        room -= counted * (lot.end_value > 0)
    return value


@inlined
def _simulate(stock: StockState, number: int, scenario: int, hold: float) -> None:
    """Total one scenario. `hold` is 1 to keep reserved goods from shoppers, and 0 not to."""
    product, totals = stock.products[number], stock.totals[0]
    totals.margin, totals.blocked, totals.shortage = 0.0, 0, 0.0
    arrived, bottom, top, order, sold = 0, 0, 0, product.first_order, 0.0
    for period in range(stock.demand.shape[2]):
        while arrived < totals.lots and stock.lots[stock.filled[arrived]].period == period:
            _receive(stock, stock.filled[arrived], top, hold)
            arrived += 1
            top += 1
        while bottom < top and stock.lots[stock.on_hand[bottom]].last < period:
            bottom += 1
        while order < product.end_order and stock.orders[order].period == period:
            delivered = _deliver(stock, product, order, bottom, top, hold)
            totals.shortage += stock.orders[order].quantity - delivered
            sold += delivered
            order += 1
        if stock.demand[number, scenario, period] > 0:
            sold += _sell(stock, period, stock.demand[number, scenario, period], bottom, top)
        while top > bottom:
            lot = stock.lots[stock.on_hand[top - 1]]
            if lot.free + lot.held > QUANTITY_TOLERANCE:
                break
            top -= 1
    totals.margin += product.price * sold - product.shortage_cost * totals.shortage
    totals.margin += _end_value(stock, product.end_stock_limit, bottom, top)
    totals.shortage *= product.has_priority


@compiled
def evaluate(stock: StockState, number: int, output: FloatArray) -> tuple[float, float]:
    """The expected shortage of priority demand, and margin. The sales go to `stock.sales`."""
    product, totals = stock.products[number], stock.totals[0]
    shortage, margin = 0.0, -_fill(stock, product, output)
    _reserve(stock, product)
    totals.sales = 0
    for scenario in range(len(stock.weights)):
        first, best_shortage, best_margin = totals.sales, 0.0, 0.0
        for attempt in range(2):
            second = totals.sales
            _simulate(stock, number, scenario, 1.0 - attempt)
            serves_as_much = totals.shortage <= best_shortage + QUANTITY_TOLERANCE
            better = attempt == 0 or (serves_as_much and totals.margin > best_margin)
            if better:
                best_shortage, best_margin = totals.shortage, totals.margin
            for sale in range(first, totals.sales):
                stock.sales[sale].scenario = scenario if (sale >= second) == better else -1
            if not totals.blocked:
                break
        shortage += stock.weights[scenario] * best_shortage
        margin += stock.weights[scenario] * best_margin
    return shortage, margin
