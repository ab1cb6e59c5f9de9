import json
from datetime import date

from odoo.models import BaseModel

from ...promising.harvests import OF_ROW, harvest_values
from ..base import Json, Planner
from ..schema import promise as schema
from .allocation import drop_quotes, exchange_promises, requote
from .proposal import Proposal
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
        if not self.sent["orders"]:
            return self.env._("Nothing to plan")
        by_rule = self.run.policy != "optimal" and result["status"] != "optimal"
        return self.env._("By the rule") if by_rule else super().quality(result)

    def remark(self) -> str | bool:
        return not self.sent["orders"] and self.env._("There is no open order line to promise.")

    def propose(self, result: schema.Result) -> None:
        proposal = Proposal(self, result)
        self.add_rows("perish.run.promise", proposal.rows.values())
        self.run.write(proposal.totals())
        if not self.run.user_id:  # Tomorrow's quotes need the night's prices, applied or not.
            self._store_bids(result)

    def apply(self) -> bool:
        """Promises first, a whole subtype at a time, since they may swap lots. Then quotations.

        Lines lose their quotes last, once it is known whether their goods have gone to others.
        """
        waiting = self.env["perish.run.promise"].search(
            [("run_id", "=", self.run.id), ("status", "=", "proposed")], order="id"
        )
        losing = waiting.filtered(lambda row: row.change == "loses")
        waiting -= losing
        promises, basis = waiting.filtered("is_confirmed"), self.run.basis
        done = _first_groups(promises, "subtype_id", ROWS_AT_A_TIME)
        exchange_promises(done, basis)
        chunk = _first_groups(waiting - promises, "order_id", ROWS_AT_A_TIME - len(done))
        requote(chunk, basis)
        if len(done) + len(chunk) < len(waiting):
            return False
        drop_quotes(losing, basis)
        self._store_bids(json.loads(self.run.result))
        return True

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


def _first_groups(rows: BaseModel, group_by: str, limit: int) -> BaseModel:
    """Whole groups of the rows, until there are at least `limit` rows."""
    ids: list[int] = []
    for group in rows.grouped(group_by).values():
        if len(ids) >= limit:
            break
        ids += group.ids
    return rows.browse(ids)
