"""Records to a promise request. Lines that may not move are taken off their lots."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date, timedelta

from odoo.models import BaseModel

from ...promising import prices
from ...promising.ledger import Ledger
from ...promising.needs import need_of
from ...rules.sublot import FOR_REALLOCATION, TOLERANCE, Flow, Sublot
from ..base import Json, Planner
from .forecast import forecast_demand, forecast_rows
from .lines import OPEN_LINES, guaranteed_need, may_move, terms
from .market import LotId, Market

SOUND = 10  # Above every customer's priority: a run never breaks a promise that holds.
FORECAST_AHEAD = timedelta(60)

Seat = tuple[int, int, date]  # Warehouse, subtype and harvest date.


class PromiseRequest:
    def __init__(self, planner: Planner) -> None:
        self.planner, self.run = planner, planner.run
        lines = planner.env["sale.order.line"].search(
            [("warehouse_id", "in", planner.warehouses.ids), *OPEN_LINES],
            order="order_id, sequence, id",
        )
        needs = {line: guaranteed_need(line) for line in lines.filtered(may_move)}
        self.needs = {line: need for line, need in needs.items() if need.quantity > TOLERANCE}
        subtypes = planner.env["perish.subtype"].with_context(active_test=False).search([])
        movable = [line.id for line in self.needs]
        self.ledger = Ledger(subtypes, planner.warehouses, without_lines=movable)
        self._set_aside_pinned_quotes(lines)
        self._fix_unsure_promises()
        self.lines = lines.filtered(lambda line: line in self.needs)
        self.market = Market(planner, self.lines)
        self.lots = dict(self._lots())

    def build(self) -> Json:
        lots = [self.market.lot(lot_id, quantity) for lot_id, quantity in self.lots.items()]
        subtypes = self.market.subtypes(lots)
        first_day = self.run.first_day
        demand = forecast_demand(self.planner, first_day + FORECAST_AHEAD)
        return {
            "policy": self.run.policy,
            "horizon": self.run.horizon,
            "min_gain": self.run.min_gain,
            "subtypes": subtypes,
            "lots": lots,
            "orders": list(self._orders()),
            "forecast": forecast_rows(self.planner, demand, subtypes, first_day),
            "bids_at": 1,
        }

    def basis(self) -> Json:
        return {str(line.id): terms(line, need) for line, need in self.needs.items()}

    def _sublot(self, line: BaseModel) -> Sublot:
        shelf = self.ledger.stock(line.perish_subtype_id, line.warehouse_id)
        return shelf.sublot(line.perish_harvest_date)

    def _set_aside_pinned_quotes(self, lines: BaseModel) -> None:
        """They claim nothing, but the goods that a person chose are not offered to other quotes."""
        movable = self._movable_by_sublot(lambda line: line.state == "sale")
        for line in lines.filtered(lambda line: line.perish_state == "quoted"):
            if line.perish_pinned_date and not (
                line.perish_claimed_qty or line.order_id.is_expired
            ):
                need, sublot = need_of(line), self._sublot(line)
                claimed = sum(self.needs[other].quantity for other in movable[_seat(line)])
                if sublot.covers(need.quantity + claimed, need.ships):
                    sublot.add(Flow.HELD, need.quantity, need.ships)

    def _fix_unsure_promises(self) -> None:
        """A promise is offered to the solver only if one of its lots is sure to keep it."""
        promises = self._movable_by_sublot(lambda line: line.perish_state == "promised")
        for lines in promises.values():
            sublot = self._sublot(lines[0])
            if not self._keeps_all(sublot, lines):
                for line in lines:
                    need = self.needs.pop(line)
                    sublot.add(Flow.PROMISED, need.quantity, need.ships)

    def _movable_by_sublot(
        self, wanted: Callable[[BaseModel], bool]
    ) -> dict[Seat, list[BaseModel]]:
        groups = defaultdict(list)
        for line in filter(wanted, self.needs):
            groups[_seat(line)].append(line)
        return groups

    def _keeps_all(self, sublot: Sublot, lines: list[BaseModel]) -> bool:
        shelf = self.ledger.stock(lines[0].perish_subtype_id, lines[0].warehouse_id)
        tranches, needs = sublot.tranches(FOR_REALLOCATION), [self.needs[line] for line in lines]
        return (
            len(tranches) == 1
            and round(sum(need.quantity for need in needs), 6) <= round(tranches[0][1], 6)
            and not any(
                shelf.offer(need, sublot.harvested, FOR_REALLOCATION).obstacle for need in needs
            )
        )

    def _lots(self) -> Iterator[tuple[LotId, float]]:
        for subtype, warehouse, shelf in self.ledger.stocks():
            for harvested, sublot in sorted(shelf.sublots.items()):
                if shelf.life.last_sellable_day(harvested) >= shelf.today:
                    for day, quantity in sublot.tranches(FOR_REALLOCATION):
                        yield LotId(warehouse.id, subtype.id, harvested, day), quantity

    def _orders(self) -> Iterator[Json]:
        """A quotation is served whole unless it says otherwise. A confirmed line stands alone."""
        first_lots: dict[Seat, LotId] = {}
        for lot_id in self.lots:
            first_lots.setdefault(lot_id[:3], lot_id)
        by_order = self.lines.grouped("order_id")
        for order in sorted(by_order, key=lambda order: (order.date_order, order.id)):
            priority = order._perish_customers()._perish_priority()
            rows = {line: self._line(line, first_lots) for line in by_order[order]}
            if order.state != "sale":
                rules = {"priority": priority, "partial": order.perish_allows_partial}
                yield {"id": f"order {order.id}", **rules, "lines": list(rows.values())}
                continue
            for line, row in rows.items():
                rank = SOUND if line.perish_state == "promised" else priority
                yield {"id": f"line {line.id}", "priority": rank, "lines": [row]}

    def _line(self, line: BaseModel, first_lots: dict[Seat, LotId]) -> Json:
        row = self.market.line(line, self.needs[line], fixed_price=prices.is_fixed(line))
        if lot_id := first_lots.get(_seat(line)):
            row["current"] = str(lot_id)
        if line.state == "sale":
            row["confirmed"] = True
        return row


def _seat(line: BaseModel) -> Seat:
    return line.warehouse_id.id, line.perish_subtype_id.id, line.perish_harvest_date
