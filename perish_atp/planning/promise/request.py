"""Records to a promise request. Lines that may not move are taken off their lots."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta

from odoo.models import BaseModel
from odoo.tools import groupby

from ...promising import prices
from ...promising.harvests import harvest_of
from ...promising.ledger import Ledger
from ...promising.needs import need_of
from ...rules.sublot import FOR_PROMISE_RUN, TOLERANCE, Flow, Sublot
from ..base import Json, Planner
from ..schema import promise as schema
from . import quotes
from .class_forecast import ClassForecasts
from .harvest_windows import harvest_windows
from .lines import OPEN_LINES, guaranteed_need, may_move, needs_elsewhere, terms
from .rows import LotId, RowBuilder

PROMISED_PRIORITY = 10  # Above every customer's priority: a run never drops a valid promise.
FORECAST_AHEAD = timedelta(60)

SublotKey = tuple[int, int, date]  # Warehouse, subtype and harvest date.


class PromiseRequest:
    def __init__(self, planner: Planner) -> None:
        self.planner, self.run = planner, planner.run
        lines = planner.search("sale.order.line", *OPEN_LINES, order="order_id, sequence, id")
        needs = {line: guaranteed_need(line) for line in lines.filtered(may_move)}
        self.needs = {line: need for line, need in needs.items() if need.quantity > TOLERANCE}
        subtypes = planner.env["perish.subtype"].with_context(active_test=False).search([])
        movable = [line.id for line in self.needs]
        self.ledger = Ledger(subtypes, planner.warehouses, without_lines=movable)
        self._set_aside_pinned_quotes(lines)
        self._fix_unsure_promises()
        self.lines = lines.filtered(lambda line: line in self.needs)
        self.builder = RowBuilder(planner, self.lines)
        self.lots = dict(self._lots())
        self.lots_of = defaultdict(list, groupby(self.lots, lambda lot_id: lot_id.stock_id))
        self.stocked = set(self.lots_of)
        self.windows = harvest_windows(self.needs)

    def build(self) -> schema.Request:
        lots = [self.builder.lot(lot_id, quantity) for lot_id, quantity in self.lots.items()]
        subtypes = self.builder.subtypes(lots)
        forecasts = ClassForecasts(self.planner, self.ledger, self.run.first_day + FORECAST_AHEAD)
        return {
            "policy": self.run.policy,
            "horizon": self.run.horizon,
            "min_gain": self.run.min_gain,
            "subtypes": subtypes,
            "lots": lots,
            "orders": list(self._orders()),
            "forecast": list(forecasts.rows(subtypes)),
            "bids_at": 1,
        }

    def basis(self) -> Json:
        return {str(line.id): terms(line, need) for line, need in self.needs.items()}

    def _sublot(self, line: BaseModel) -> Sublot:
        stock = self.ledger.stock(line.perish_subtype_id, line.warehouse_id)
        return stock.sublot(harvest_of(line))

    def _set_aside_pinned_quotes(self, lines: BaseModel) -> None:
        """A pinned quotation claims nothing, but its goods are not offered to other quotations."""
        confirmed = (line for line in self.needs if line.state == "sale")
        movable = defaultdict(list, groupby(confirmed, _sublot_key))
        for line in lines.filtered(lambda line: line.perish_state == "quoted"):
            if line.perish_pinned_date and not (
                line.perish_claimed_qty or line.order_id.is_expired
            ):
                need, sublot = need_of(line), self._sublot(line)
                claimed = sum(self.needs[other].quantity for other in movable[_sublot_key(line)])
                if sublot.covers(need.quantity + claimed, need.ships):
                    sublot.add(Flow.HELD, need.quantity, need.ships)

    def _fix_unsure_promises(self) -> None:
        """A sublot's promises may move only if they all fit in a single lot of the request."""
        promises = [line for line in self.needs if line.perish_state == "promised"]
        for _key, lines in groupby(promises, _sublot_key):
            sublot = self._sublot(lines[0])
            if not self._fits_all(sublot, lines):
                for line in lines:
                    need = self.needs.pop(line)
                    sublot.add(Flow.PROMISED, need.quantity, need.ships)

    def _fits_all(self, sublot: Sublot, lines: list[BaseModel]) -> bool:
        stock = self.ledger.stock(lines[0].perish_subtype_id, lines[0].warehouse_id)
        tranches, needs = sublot.tranches(FOR_PROMISE_RUN), [self.needs[line] for line in lines]
        return (
            len(tranches) == 1
            and round(sum(need.quantity for need in needs), 6) <= round(tranches[0][1], 6)
            and not any(
                stock.offer(need, sublot.harvested, FOR_PROMISE_RUN).obstacle for need in needs
            )
        )

    def _lots(self) -> Iterator[tuple[LotId, float]]:
        for subtype, warehouse, stock in self.ledger.stocks():
            for harvested, sublot in sorted(stock.sublots.items()):
                if stock.life.last_sellable_day(harvested) >= stock.today:
                    for day, quantity in sublot.tranches(FOR_PROMISE_RUN):
                        yield LotId(warehouse.id, subtype.id, harvested, day), quantity

    def _orders(self) -> Iterator[schema.Order]:
        """A quotation is served whole unless it says otherwise. Confirmed lines go one by one."""
        first_lots: dict[SublotKey, LotId] = {}
        for lot_id in self.lots:
            first_lots.setdefault(lot_id[:3], lot_id)
        valid, safe = self._quotes(first_lots)
        by_order = self.lines.grouped("order_id")
        for order in sorted(by_order, key=lambda order: (order.date_order, order.id)):
            priority = order._perish_customers()._perish_priority()
            rows = {line: self._line(line, first_lots) for line in by_order[order]}
            if order.state == "sale":
                for line, row in rows.items():
                    rank = PROMISED_PRIORITY if line.perish_state == "promised" else priority
                    yield {"id": f"line {line.id}", "priority": rank, "lines": [row]}
                continue
            partial = order.perish_allows_partial
            # One that could be confirmed as it stands competes for scarce goods with all its value.
            competes_whole = not partial and rows.keys() <= valid and not rows.keys() <= safe
            kept = [] if competes_whole else [rows.pop(line) for line in list(rows) if line in safe]
            if kept:  # They rank just above the other lines of their priority.
                name = f"quotes {order.id}"
                yield {"id": name, "priority": 2 * priority + 1, "partial": True, "lines": kept}
            if rest := list(rows.values()):
                name = f"order {order.id}"
                yield {"id": name, "priority": 2 * priority, "partial": partial, "lines": rest}

    def _quotes(self, first_lots: dict[SublotKey, LotId]) -> tuple[set[BaseModel], set[BaseModel]]:
        """The quotes that their sublots can serve, and those that fit with all others there."""
        valid: set[BaseModel] = set()
        safe: set[BaseModel] = set()
        if self.run.policy != "optimal":  # A rule takes the orders as they came.
            return valid, safe
        allocated = (line for line in self.needs if line.perish_state in ("quoted", "promised"))
        for key, lines in groupby(allocated, _sublot_key):
            stock = self.ledger.stock(lines[0].perish_subtype_id, lines[0].warehouse_id)
            offers = {
                line: stock.offer(self.needs[line], key[2], FOR_PROMISE_RUN) for line in lines
            }
            fitting = [line for line in lines if not offers[line].obstacle]
            valid.update(fitting)
            wanted = sum(self.needs[line].quantity for line in fitting)
            if key in first_lots and wanted <= self.lots[first_lots[key]] + TOLERANCE:
                safe.update(fitting)
        return valid, safe

    def _line(self, line: BaseModel, first_lots: dict[SublotKey, LotId]) -> schema.Line:
        need = self.needs[line]
        row = self.builder.line(line, need, fixed_price=prices.is_fixed(line))
        if cost := line._perish_transport_cost(quantity=need.quantity):
            row["transport_cost"] = cost
        if len(self.planner.warehouses) > 1 and (alternatives := self._alternatives(line)):
            row["alternatives"] = alternatives
        if lot_id := first_lots.get(_sublot_key(line)):
            row["current"] = str(lot_id)
        if line.state == "sale":
            row["confirmed"] = True
        if quotes.is_capped(line):
            row["max_price"] = prices.net_price(line)
        if line in self.windows:
            oldest, newest = self.windows[line]
            stocks = [row, *row.get("alternatives", ())]
            lots = (lot_id for stock in stocks for lot_id in self.lots_of[stock["subtype"]])
            row["lots"] = [str(lot_id) for lot_id in lots if oldest <= lot_id.harvested <= newest]
        return row

    def _alternatives(self, line: BaseModel) -> list[schema.Alternative]:
        """The cheapest first, since a rule takes the first that has room."""
        needs = needs_elsewhere(line, self.needs[line])
        rows = [self.builder.alternative(line, other, need) for other, need in needs.items()]
        rows.sort(key=lambda row: (row["transport_cost"], row["due"] - row["ships"]))
        return [row for row in rows if row["subtype"] in self.stocked]


def _sublot_key(line: BaseModel) -> SublotKey:
    return line.warehouse_id.id, line.perish_subtype_id.id, harvest_of(line)
