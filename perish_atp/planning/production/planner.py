import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from odoo import fields
from odoo.exceptions import UserError
from odoo.models import BaseModel

from ..base import Json
from ..network.flows import Replaced
from ..network.notes import on_untracked
from ..network.request import NetworkRequest
from ..network.sources import Network
from ..orders import empty, proposal
from ..schema import network as schema
from . import components, drafts, ordered, outlook, rows, shortages, solved
from .lots import Lot, read_lots
from .profit import ProfitPlanner
from .rounding import Rounding

PART_SIZE = 200  # Rows to a transaction, well within the processor time that Odoo allows one.


class NetworkPlanner(empty.EmptyPlanGuard, ProfitPlanner):
    """A run for one warehouse also plans those that resupply it."""

    model = "network"

    def __init__(self, run: BaseModel) -> None:
        super().__init__(run)
        ours = [("company_id", "=", run.company_id.id)]
        while more := self.warehouses.resupply_wh_ids.filtered_domain(ours) - self.warehouses:
            self.warehouses |= more

    @cached_property
    def network(self) -> Network:
        return Network(self.run.company_id)

    def request(self) -> tuple[schema.Request, Json]:
        replaced = drafts.replaceable(self)
        reader = NetworkRequest(self, replaced, self.run.include_purchases)
        request = reader.build()
        request["min_gain"] = self.run.min_gain
        last_plan = drafts.request_rows(self, reader.network, replaced, request["sources"])
        request["drafts"] = list(last_plan)
        orders = ordered.open_orders(self, replaced, fields.Datetime.now())
        basis = {
            "ordered": ordered.totals(orders),
            "notes": list(map(shortages.from_note, reader.notes)),
            "due": _receipt_times(reader),
            "has_demand": empty.has_demand(reader.graph),
        }
        return request, reader.basis() | solved.basis(reader) | basis

    def resources(self, request: Mapping[str, Any]) -> list[str]:
        reached = {product["id"].partition("/")[0] for product in request.get("products", ())}
        return [*super().resources(request), *(f"warehouse {number}" for number in reached)]

    def propose(self, result: schema.Result) -> None:
        self.refuse_if_cut_off(result, bool(result["lots"]))
        cause = self.why_empty(result)
        replaced = Replaced.only(self.env["mrp.production"]) if cause else drafts.replaceable(self)
        lots = list(read_lots(self, self.network, result))
        lost = Rounding(self.sent, lots).run()
        rows.add_rows(self, lots, replaced.productions)
        changes = proposal.changes(self.run.production_ids, replaced.productions)
        self.add_rows("perish.run.change", changes)
        self.add_rows("perish.run.outlook", outlook.product_rows(self, result, lots))
        self.add_rows("perish.run.component", components.balance_rows(self, lots, replaced))
        totals = outlook.totals(self, result)
        totals["expectations"]["empty"] = cause
        self.run.write({**totals, "uncovered": list(self._uncovered(result, lots, lost))})

    def apply(self) -> bool:
        if self.empty_cause:
            return True
        replaced = drafts.replaceable(self)
        result = json.loads(self.run.result)
        lots = {lot.index: lot for lot in read_lots(self, self.network, result)}
        for row in rows.open_rows(self.run):
            self._revalidate(row, lots.get(row.lot_index))
        ordered.net(self, rows.open_rows(self.run), lots, replaced)
        if not self.run.applying:
            self._take_quantities(list(lots.values()))
            self._check_components(list(lots.values()), replaced)
            rows.reschedule(self, list(lots.values()), replaced.productions)
        writer = drafts.DraftWriter(self, self.network, lots)
        return writer.apply(rows.open_rows(self.run), replaced, PART_SIZE)

    def why_empty(self, result: schema.Result) -> str:
        if not self.run.basis["has_demand"]:
            return "no_demand"
        if self.sent["products"] and not self.sent["sources"]:
            return "no_source"
        is_short = any(row["cause"] != "pinned" for row in result["shortages"])
        is_unproven = result["status"] != "optimal" and is_short
        return "unproven" if is_unproven and not result["lots"] else ""

    def _uncovered(
        self, result: schema.Result, lots: Sequence[Lot], lost: list[tuple[str, int, float]]
    ) -> Iterator[Json]:
        yield from self.run.basis["notes"]
        yield from shortages.from_result(self, self.network, result)
        for node, period, quantity in lost:
            yield shortages.entry(node, self.day(period), quantity, "rounding")
        yield from self._untracked(lots)
        known = {lot.index for lot in lots}
        for index, lot in enumerate(result["lots"]):
            if index not in known:
                day = self.day(lot["ready"])
                yield shortages.entry(lot["product"], day, lot["quantity"], "changed")

    def _untracked(self, lots: Sequence[Lot]) -> Iterator[Json]:
        for lot in lots:
            for part, quantity in lot.components().items():
                key, day = (part, lot.source.warehouse), self.day(lot.period)
                yield from map(shortages.from_note, on_untracked(self.network, key, day, quantity))

    def _revalidate(self, row: BaseModel, lot: Lot | None) -> None:
        if not row.accepted:
            row.status = "declined"
        elif row.date < row.warehouse_id._perish_today() and not self.run.applying:
            raise UserError(self.env._("This plan begins in the past. Start a new run."))
        elif not (lot and lot.source.is_drafted(self.run.include_purchases)):
            row.status = "changed"

    def _take_quantities(self, lots: Sequence[Lot]) -> None:
        """Give lots their open rows' quantities. Lots that others order are rounded again."""
        if any(lot.source.ordered_by for lot in lots):
            Rounding(self.sent, lots).run()
        by_lot = rows.by_lot(rows.open_rows(self.run))
        for lot in lots:
            if lot.source.is_drafted(self.run.include_purchases):
                lot.quantity = sum(row.quantity for row in by_lot[lot.index])

    def _check_components(self, lots: Sequence[Lot], replaced: Replaced) -> None:
        run = self.run
        known = {(row.product_id, row.warehouse_id): row.missing for row in run.component_ids}
        run.component_ids.unlink()
        balances = self.add_rows(
            "perish.run.component", components.balance_rows(self, lots, replaced)
        )
        if short := balances.filtered(
            lambda row: (
                row.limiting and row.missing > known.get((row.product_id, row.warehouse_id), 0)
            )
        ):
            raise UserError(
                self.env._(
                    "A limiting component has become scarcer since this run started: %s. Start "
                    "a new run, or leave out the rows that need it.",
                    short._describe(),
                )
            )


def _receipt_times(reader: NetworkRequest) -> dict[str, dict[str, str]]:
    """By day and node, when the last goods come that the day's own orders count on."""
    times: dict[str, dict[str, str]] = defaultdict(dict)
    for node in reader.nodes.values():
        for supply in node.supply:
            if supply.flow and supply.arrives in node.work_begins and not node.is_late(supply):
                own, moment = times[str(supply.arrives)], str(supply.flow.moment)
                own[node.id] = max(own.get(node.id, moment), moment)
    return times
