"""A promise result as the rows and totals of a proposal."""

from datetime import date

from odoo import fields
from odoo.models import BaseModel

from ...promising import prices
from ...promising.harvests import OF_ROW, harvest_values
from ...promising.needs import need_of
from ...rules.choice import Need, SubtypeStock
from ...rules.harvest import with_expiry
from ..base import Json, Planner
from ..schema import promise as schema
from . import quotes
from .rows import LotId


class Proposal:
    """The solver's plan, in which a quote that it left out stays if there are goods to spare."""

    def __init__(self, planner: Planner, result: schema.Result) -> None:
        self.planner, self.result = planner, result
        self.basis = planner.run.basis  # Each reading of a JSON field copies it.
        outcomes = {int(row["line"]): row for row in result["promises"] + result["unserved"]}
        lines = planner.env["sale.order.line"].browse(sorted(outcomes)).exists()
        self.outcomes = {line: outcomes[line.id] for line in lines}
        self.places: dict[BaseModel, quotes.Place] = {}
        for line in lines.filtered(lambda line: "lot" in self.outcomes[line]):
            lot = LotId.parse(self.outcomes[line]["lot"])
            self.places[line] = planner.warehouses.browse(lot.warehouse_id), lot.harvested
        left_out = lines.filtered(lambda line: line not in self.places)
        self.incomplete = set(left_out.order_id.filtered(lambda o: not o.perish_allows_partial))
        losing = left_out.filtered(lambda line: line.perish_state == "quoted")
        self.kept = quotes.still_served(losing, self.places, may_move=True)
        self.places |= {line: (line.warehouse_id, o.harvested) for line, o in self.kept.items()}
        self.rows = {line: self._row(line) for line in lines}

    def totals(self) -> Json:
        result, before = self.result, self.result["before"]
        totals = {
            "income": result["income"],
            "waste_cost": result["waste_cost"],
            "transport_cost": result.get("transport_cost", 0.0),
            "served_count": len(result["promises"]) + len(self.kept),
            "income_before": before["income"],
            "waste_cost_before": before["waste_cost"],
            "transport_cost_before": before.get("transport_cost", 0.0),
            "served_count_before": before["lines_served"],
        }
        for line, offer in self.kept.items():
            row, subtype = self.rows[line], line.perish_subtype_id
            totals["income"] += row["quantity"] * row["price"]
            totals["transport_cost"] += row["transport_cost"]
            if subtype._life().last_sellable_day(offer.harvested) <= self.planner.last_day:
                saved = row["quantity"] * subtype.waste_cost
                totals["waste_cost"] = max(totals["waste_cost"] - saved, 0.0)
        return totals

    def _row(self, line: BaseModel) -> Json:
        terms = self.basis[str(line.id)]
        old = with_expiry(*map(fields.Date.to_date, (terms["harvest"], terms.get("own_expiry"))))
        own = self.planner.warehouses.browse(int(terms["shelf"].partition("/")[0]))
        warehouse, harvested = self.places.get(line, (own, None))
        other = warehouse - own
        due = need_of(line, other).arrives if other else date.fromisoformat(terms["arrives"])
        change = _change(line, old, harvested, elsewhere=bool(other))
        row = {
            "line_id": line.id,
            "order_id": line.order_id.id,
            "subtype_id": line.perish_subtype_id.id,
            "is_confirmed": terms["confirmed"],
            "quantity": terms["quantity"],
            "due_date": due,
            "old_harvest_date": terms["harvest"],
            **harvest_values(harvested, OF_ROW),
            "old_warehouse_id": own.id,
            "warehouse_id": other.id,
            "currency_id": line.currency_id.id,
            "old_price_unit": line.price_unit,
            "price_unit": line.price_unit,
            "reason": self._reason(line, change),
            "change": change,
        }
        if harvested:
            row |= self._served(line, harvested, due)
            row["transport_cost"] = line._perish_transport_cost(warehouse, terms["quantity"])
        is_requoted = not terms["confirmed"] and (
            row.get("days_left") != line.perish_days_left or row["price_unit"] != line.price_unit
        )
        is_unchanged = change == "none" or (change == "stays" and not is_requoted)
        return row | {"status": "unchanged" if is_unchanged else "proposed"}

    def _served(self, line: BaseModel, harvested: date, due: date) -> Json:
        if not line.perish_subtype_id:  # Its product has changed, so the row will be skipped.
            return {}
        offer = SubtypeStock(line.perish_subtype_id._life(), due).offer(
            Need(0, due, due), harvested
        )
        price_unit = quotes.new_price(line, offer)
        price = self.outcomes[line].get("price")
        if price is None:
            price = prices.net_price(line) if price_unit is None else prices.price_from(line, offer)
        return {
            "days_left": offer.days_left,
            "price": price,
            "price_unit": line.price_unit if price_unit is None else price_unit,
        }

    def _reason(self, line: BaseModel, change: str) -> str | bool:
        if line not in self.places:
            return self.outcomes[line]["reason"]
        is_short = line.state != "sale" and line.order_id in self.incomplete
        return "rest_of_order" if is_short and change == "stays" else False


def _change(line: BaseModel, old: date | None, new: date | None, *, elsewhere: bool) -> str:
    has_lot = old and line.perish_state != "at_risk"
    if not new:
        return "loses" if has_lot and line.state != "sale" else "none"
    if not has_lot:
        return "gains"
    return "stays" if new == old and not elsewhere else "moves"
