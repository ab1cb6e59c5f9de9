"""Nodes in the solver's terms."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime

from odoo.models import BaseModel

from ...rules.sublot import TOLERANCE
from ..classes import Classes
from ..schema import network as schema
from .flows import Flow, usable_days
from .graph import Graph, sets_age
from .needs import FirmNeed
from .node import Node
from .supply import Supply

ANY_SUBTYPE = "any"
TOKEN_HOLDING = 0.002  # A share of a unit's value per day. It breaks ties in favour of later lots.
MIN_UNIT_VALUE = 0.05


class ProductRows:
    def __init__(self, graph: Graph) -> None:
        self.graph, self.planner, self.run = graph, graph.planner, graph.planner.run
        self.classes = Classes(self.planner, graph.nodes)
        # Goods without subtypes have a life in the request only where it matters.
        self.expiring = {
            node.product
            for node in graph.nodes.values()
            if any(supply.usable_until <= self.planner.last_day for supply in node.supply)
        }
        self.age_setting = {
            part for s in graph.sources for part in graph.inputs(s) if sets_age(part, s.product)
        }

    def row(self, node: Node) -> schema.Product:
        row: schema.Product = {
            "id": node.id,
            "subtypes": self._subtypes(node.product),
            "decay": node.product.perish_decay,
            "supply": self._supply(node),
            "firm_demand": [self._firm(need) for need in node.needs],
        }
        price, cover = node.product._perish_list_price(), self._end_stock_limit(node)
        if node.forecast or cover:
            key = node.product, node.warehouse
            days = [self.graph.demand.days[key][day] for day in self.planner.days]
            row["demand"] = [round(day.forecast, 6) for day in days]
            row["spread"] = [round(day.variance**0.5, 6) for day in days]
            row["ordered"] = [round(day.ordered, 6) for day in days]
            row["classes"] = self.classes.rows(*key)
            row = {**row, **self.graph.demand.shape(key)}
            price = _fresh_price(row["classes"])
        if cover:
            row["end_stock"] = {"value": price * self.run.end_worth, "up_to": round(cover, 6)}
        row["holding_cost"] = self._holding_cost(node, price)
        return row

    def _subtypes(self, product: BaseModel) -> list[schema.Subtype]:
        if not product.perish_is_perishable:
            life = self._life(product)
            return [{"id": ANY_SUBTYPE, "usable_periods": life} if life else {"id": ANY_SUBTYPE}]
        return [
            {
                "id": str(subtype.id),
                "usable_periods": subtype.last_sellable_age + 1,
                "spoilage_cost": subtype.waste_cost,
            }
            for subtype in product._perish_subtypes()
        ]

    def _life(self, product: BaseModel) -> int | None:
        days, beyond = usable_days(product), self.run.horizon + 1
        if days is not None and (days < beyond or product in self.age_setting):
            return max(days, 1)
        return beyond if product in self.expiring else None

    def _supply(self, node: Node) -> list[schema.Supply]:
        """Rows that differ only in quantity are merged."""
        totals: dict[tuple[int, str, int, bool, str], float] = defaultdict(float)
        for supply in node.supply:
            is_usable = supply.arrives <= min(supply.usable_until, self.planner.last_day)
            if is_usable and supply.quantity > TOLERANCE:
                terms = (
                    self.planner.period(supply.arrives),
                    str(supply.subtype.id) if supply.subtype else "",
                    self._age(node, supply),
                    node.is_late(supply),
                    self._batch_source(node, supply.flow),
                )
                totals[terms] += supply.quantity
        rows = []
        for (period, subtype, age, late, source), quantity in totals.items():
            row: schema.Supply = {"period": period, "age": age, "quantity": round(quantity, 6)}
            if subtype:
                row["subtype"] = subtype
            if late:
                row["late"] = True
            if source:
                row["source"] = source
            rows.append(row)
        return [*rows, *self._promised_batches(node, rows)]

    def _promised_batches(self, node: Node, rows: list[schema.Supply]) -> Iterator[schema.Supply]:
        """A batch that has nothing left to promise can be raised all the same."""
        listed = {(row["period"], row.get("source")) for row in rows}
        for flow in self.graph.flows.receipts[node.product, node.warehouse]:
            period, source = self.planner.period(flow.day), self._batch_source(node, flow)
            if source and period <= self.run.horizon and (period, source) not in listed:
                listed.add((period, source))
                yield {"period": period, "age": 0, "quantity": 0.0, "source": source}

    def _batch_source(self, node: Node, flow: Flow | None) -> str:
        order = flow.order if flow else None
        if not order or order._name != "mrp.production" or order.state != "confirmed":
            return ""
        source = self.graph.network.source_of(order)
        return source.id if source and source in node.sources else ""

    def _age(self, node: Node, supply: Supply) -> int:
        product, days_usable = node.product, (supply.usable_until - supply.arrives).days + 1
        if supply.subtype:
            return supply.subtype.last_sellable_age + 1 - days_usable
        is_taken = any(need.day == supply.usable_until for need in node.needs)
        if product in self.age_setting and supply.expires < datetime.max and not is_taken:
            # What is made of it inherits this age, which its day of expiry must not lower.
            days_usable = (node.warehouse._perish_day(supply.expires) - supply.arrives).days
        life = self._life(product)
        return life - min(days_usable, max(life, self.run.horizon + 1)) if life else 0

    def _firm(self, need: FirmNeed) -> schema.FirmDemand:
        row: schema.FirmDemand = {
            "period": self.planner.period(need.day),
            "quantity": round(need.quantity, 6),
            "price": need.price,
        }
        if need.subtype:
            row["subtype"] = str(need.subtype.id)
        if need.max_age is not None:
            row["max_age"] = need.max_age
        if need.whole:
            row["whole"] = True
        if need.is_component:
            row["component"] = True
        return row

    def _end_stock_limit(self, node: Node) -> float:
        """End stock has value up to the next days' demand that no other supply covers."""
        product, horizon = node.product, self.run.horizon
        days = self.run.cover_days if self.run.end_worth and product.active else 0
        if product.perish_is_perishable:
            days = min(days, product._perish_last_age())
        lacking = limit = 0.0
        for day in map(self.planner.day, range(horizon + 1, horizon + days + 1)):
            lacking += self.graph.demand.days[product, node.warehouse][day].open
            lacking -= sum(supply.quantity for supply in node.supply if supply.arrives == day)
            limit = max(limit, lacking)
        return limit

    def _holding_cost(self, node: Node, price: float) -> float:
        product = node.product
        if product.perish_is_perishable and product.perish_ageing_shape:
            return product._perish_daily_markdown() or price * TOKEN_HOLDING
        costs = (source.price.unit_cost for source in node.sources if source.price)
        cost = max(product.standard_price, min(costs, default=0.0), MIN_UNIT_VALUE)
        if product.perish_is_perishable:
            return max(price, cost) * TOKEN_HOLDING
        return max(
            cost * self.run.company_id.perish_holding_rate / 365, MIN_UNIT_VALUE * TOKEN_HOLDING
        )


def _fresh_price(classes: list[schema.CustomerClass]) -> float:
    shares = [customers.get("share", 1.0) for customers in classes]
    income = sum(share * row["prices"][0] for share, row in zip(shares, classes, strict=True))
    return income / sum(shares) if any(shares) else 0.0
