"""A run's stored request and result, read by node. Its lots have the quantities of its rows."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from odoo.fields import Domain
from odoo.models import BaseModel

from ..base import Json, Planner, solver_id
from ..network.graph import Graph
from ..network.pins import orders_by_cell
from ..network.request import NetworkRequest
from ..schema import network as schema
from .cells import COUNTED, KINDS, Cells
from .outlook import by_day, grouped


@dataclass(frozen=True, eq=False)
class PlannedLot:
    solved: schema.Lot
    source: schema.Source
    quantity: float
    has_rows: bool  # Otherwise Odoo, a policy or a purchase plan orders it.

    @property
    def cell_period(self) -> int:
        """The day of its rows: when it is made, or else when it is ordered or leaves."""
        return self.solved["ready" if self.source["id"].startswith("make/") else "period"]

    @property
    def outputs(self) -> list[schema.Output]:
        return self.source.get("outputs") or [{"product": self.source["product"], "quantity": 1.0}]


class SolvedPlan:
    def __init__(self, planner: Planner) -> None:
        self.planner, self.run = planner, planner.run
        result: schema.Result = json.loads(self.run.result)
        self.days = grouped(result["days"], lambda row: row["product"])
        self.stock = grouped(result["stock"], lambda row: row["product"])
        self.waste = grouped(result["waste"], lambda row: row["product"])
        self.shortages = grouped(result["shortages"], lambda row: row["product"])
        # By node, each lot that brings or takes it, and how much for a unit of the lot.
        self.receipts: dict[str, list[tuple[PlannedLot, schema.Output]]] = defaultdict(list)
        self.uses: dict[str, list[tuple[PlannedLot, float]]] = defaultdict(list)
        for lot in self._lots(result):
            for output in lot.outputs:
                self.receipts[output["product"]].append((lot, output))
            for part in lot.source.get("inputs", ()):
                self.uses[part["product"]].append((lot, part["quantity"]))
            if origin := lot.source.get("origin"):
                self.uses[origin].append((lot, 1.0))

    @staticmethod
    def is_kept(run: BaseModel) -> bool:
        """Old runs lose their request and result, and the first release stored less."""
        return bool(run.result) and "drafted" in (run.basis or {})

    def outlook(self, node: str) -> Json:
        return by_day(self.planner, self.days[node], self.stock[node])

    def flows(self, node: str) -> Iterator[tuple[str, int, float]]:
        """What `outlook` leaves out of the node's stock balance: name, period and quantity."""
        product: schema.Product = self.planner.sent_products[node]
        for need in product["firm_demand"]:
            if need.get("component"):
                yield "used", need["period"], need["quantity"]
        for lot, each in self.uses[node]:
            name = "sent" if "origin" in lot.source else "used"
            yield name, lot.solved["period"], lot.quantity * each
        for supply in product["supply"]:
            if supply["period"] > 1:
                yield "on_order", supply["period"], supply["quantity"]
        for lot, output in self.receipts[node]:
            is_own = lot.has_rows and lot.solved["product"] == node
            if not (is_own and lot.cell_period == lot.solved["ready"]):
                yield "arriving", lot.solved["ready"], lot.quantity * output["quantity"]
        for shortage in self.shortages[node]:
            yield "short", shortage["period"], shortage["quantity"]

    def _lots(self, result: schema.Result) -> Iterator[PlannedLot]:
        sources = {source["id"]: source for source in self.planner.sent["sources"]}
        drafted = self.run.basis["drafted"]
        quantities: dict[int, float] = {}
        for model in KINDS:
            domain = Domain("run_id", "=", self.run.id) & COUNTED
            rows = self.run.env[model]._read_group(domain, ["lot_index"], ["quantity:sum"])
            quantities |= {index or 0: quantity for index, quantity in rows}
        for index, lot in enumerate(result["lots"]):
            has_rows = lot["source"] in drafted.get(lot["product"], ())
            if quantity := quantities.get(index, 0.0) if has_rows else lot["quantity"]:
                yield PlannedLot(lot, sources[lot["source"]], quantity, has_rows)


def basis(reader: NetworkRequest) -> Json:
    """By node: the sources that get rows, each firm need's order, and each day's other orders."""
    drafted = {
        node.id: [s.id for s in node.sources if s.is_drafted(reader.graph.buys)]
        for node in reader.nodes.values()
    }
    orders = {}
    for key, node in reader.nodes.items():
        sales = {line.order_id.name: line.order_id for line, _need in reader.graph.demand.firm[key]}
        found = (
            _order_of(need.flow.record) if need.flow else sales.get(need.document)
            for need in node.needs
        )
        orders[node.id] = [f"{order._name},{order.id}" if order else "" for order in found]
    drafted = {node: ids for node, ids in drafted.items() if ids}
    return {"drafted": drafted, "orders": orders, "placed": placed(reader.graph)}


def placed(graph: Graph) -> Cells:
    """What is already ordered, and so would count towards a pin."""
    products = graph.env["product.product"].union(*(product for product, _place in graph.nodes))
    found: Cells = defaultdict(dict)
    cells = orders_by_cell(products, graph.planner.run.first_day, graph.flows.replaced)
    for (product, warehouse, day), orders in cells.items():
        if warehouse:
            found[solver_id(product, warehouse)][str(day)] = sum(orders.values())
    return found


def _order_of(record: BaseModel) -> BaseModel | None:
    if record._name == "stock.move":
        return (
            record.sale_line_id.order_id or record.raw_material_production_id or record.picking_id
        )
    return record.order_id if record._name == "purchase.order.line" else None
