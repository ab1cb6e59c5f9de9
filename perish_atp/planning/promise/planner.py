import json
from datetime import date

from odoo import fields
from odoo.models import BaseModel

from ...promising.harvests import OF_ROW, harvest_values
from ...promising.needs import need_of
from ...rules.harvest import with_expiry
from ..base import Json, Planner
from ..schema import promise as schema
from .allocation import exchange_promises, requote
from .request import PromiseRequest
from .rows import LotId

ROWS_AT_A_TIME = 200  # A second or two, for which order entry on the same goods may wait.


class PromisePlanner(Planner):
    model = "promise"

    def __init__(self, run: BaseModel) -> None:
        super().__init__(run)
        self.has_methods = run.policy == "optimal"  # The other policies are fixed rules.

    def request(self) -> tuple[schema.Request, Json]:
        request = PromiseRequest(self)
        return request.build(), request.basis()

    def quality(self, result: schema.Result) -> str:
        by_rule = self.run.policy != "optimal" and result["status"] != "optimal"
        return self.env._("By the rule") if by_rule else super().quality(result)

    def propose(self, result: schema.Result) -> None:
        outcomes = {int(row["line"]): row for row in result["promises"] + result["unserved"]}
        lines = self.env["sale.order.line"].browse(sorted(outcomes)).exists()
        basis = self.run.basis  # Each reading of a JSON field copies it.
        rows = [self._row(line, outcomes[line.id], basis[str(line.id)]) for line in lines]
        self.add_rows("perish.run.promise", rows)
        before = result["before"]
        self.run.write(
            {
                "income": result["income"],
                "waste_cost": result["waste_cost"],
                "transport_cost": result.get("transport_cost", 0.0),
                "served_count": len(result["promises"]),
                "income_before": before["income"],
                "waste_cost_before": before["waste_cost"],
                "transport_cost_before": before.get("transport_cost", 0.0),
                "served_count_before": before["lines_served"],
            }
        )
        if not self.run.user_id:  # Tomorrow's quotes need the night's prices, applied or not.
            self._store_bids(result)

    def apply(self) -> bool:
        """Promises first, a whole subtype at a time, since they may swap lots. Then quotations."""
        waiting = self.env["perish.run.promise"].search(
            [("run_id", "=", self.run.id), ("status", "=", "proposed")], order="id"
        )
        promises, basis = waiting.filtered("is_confirmed"), self.run.basis
        done = _first_groups(promises, "subtype_id", ROWS_AT_A_TIME)
        exchange_promises(done, basis)
        chunk = _first_groups(waiting - promises, "order_id", ROWS_AT_A_TIME - len(done))
        requote(chunk, basis)
        if len(done) + len(chunk) < len(waiting):
            return False
        self._store_bids(json.loads(self.run.result))
        return True

    def _row(self, line: BaseModel, outcome: schema.Outcome, terms: Json) -> Json:
        lot = LotId.parse(outcome["lot"]) if "lot" in outcome else None
        harvested = lot.harvested if lot else None
        old = with_expiry(*map(fields.Date.to_date, (terms["harvest"], terms.get("own_expiry"))))
        own = self.warehouses.browse(int(terms["shelf"].partition("/")[0]))
        other = own.browse(lot.warehouse_id if lot else ()) - own
        due = need_of(line, other).arrives if other else date.fromisoformat(terms["arrives"])
        subtype = line.perish_subtype_id
        days_left = subtype._life().days_left(harvested, due) if harvested else 0
        change = _change(line, old, harvested, elsewhere=bool(other))
        cost = line._perish_transport_cost(other or own, terms["quantity"]) if lot else 0.0
        is_repriced = not terms["confirmed"] and days_left != line.perish_days_left
        is_unchanged = change == "none" or (change == "stays" and not is_repriced)
        return {
            "line_id": line.id,
            "order_id": line.order_id.id,
            "subtype_id": subtype.id,
            "is_confirmed": terms["confirmed"],
            "quantity": terms["quantity"],
            "due_date": due,
            "old_harvest_date": terms["harvest"],
            **harvest_values(harvested, OF_ROW),
            "old_warehouse_id": own.id,
            "warehouse_id": other.id,
            "transport_cost": cost,
            "days_left": days_left,
            "price": outcome.get("price", 0.0),
            "reason": outcome.get("reason", False),
            "change": change,
            "status": "unchanged" if is_unchanged else "proposed",
        }

    def _store_bids(self, result: schema.Result) -> None:
        """Replace older bid prices with this run's."""
        made_at = self.run.requested_at
        stored = self.search("perish.bid")
        newer = stored.filtered(lambda bid: bid.made_at > made_at).warehouse_id
        stored.filtered(lambda bid: bid.warehouse_id not in newer).unlink()
        bids: dict[tuple[int, int, date], Json] = {}
        subtype_ids = set(self.env["perish.subtype"].search([]).ids)
        # A sublot that arrives in parts gets the bid price of its largest, and the waste of all.
        for bid in sorted(result["bid_prices"], key=lambda bid: bid["curve"][-1][0]):
            lot = LotId.parse(bid["lot"])
            if lot.warehouse_id not in newer.ids and lot.subtype_id in subtype_ids:
                waste = bids.get(lot[:3], {}).get("expected_waste", 0.0)
                bids[lot[:3]] = {
                    "warehouse_id": lot.warehouse_id,
                    "subtype_id": lot.subtype_id,
                    **harvest_values(lot.harvested, OF_ROW),
                    "made_at": made_at,
                    "price": bid["price"],
                    "curve": bid["curve"],
                    "expected_waste": waste + bid["expected_waste"],
                }
        stored.create(list(bids.values()))


def _change(line: BaseModel, old: date | None, new: date | None, *, elsewhere: bool) -> str:
    has_lot = old and line.perish_state != "at_risk"
    if not new:
        return "loses" if has_lot and line.state != "sale" else "none"
    if not has_lot:
        return "gains"
    return "stays" if new == old and not elsewhere else "moves"


def _first_groups(rows: BaseModel, group_by: str, limit: int) -> BaseModel:
    """Whole groups of the rows, until there are at least `limit` rows."""
    ids: list[int] = []
    for group in rows.grouped(group_by).values():
        if len(ids) >= limit:
            break
        ids += group.ids
    return rows.browse(ids)
