"""A production proposal as a grid of products by day, a page at a time."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from odoo.models import BaseModel
from odoo.tools import float_round

from ..base import Json, Planner, solver_id
from ..orders.proposal import figure_step
from . import cells
from .shortages import has_several_warehouses
from .solved import SolvedPlan

PAGE_CELLS = 560  # That can be typed in: 20 products by 28 days.
MIN_PAGE_ROWS = 5
SPARE_MINUTES = 0.5  # A work centre is overloaded by more than this.


class Node(NamedTuple):
    product: BaseModel
    warehouse: BaseModel
    kind: str  # Empty if the run has no way to supply it.


class Grid:
    def __init__(self, planner: Planner) -> None:
        self.planner, self.run, self.env = planner, planner.run, planner.env
        self.decimals = self.env["decimal.precision"].precision_get("Product Unit")
        self.names_warehouses = has_several_warehouses(self.run)
        self.outlooks = {
            solver_id(r.product_id, r.warehouse_id): r
            for r in self.run.outlook_ids
            if r.warehouse_id
        }

    @cached_property
    def solved(self) -> SolvedPlan | None:
        return SolvedPlan(self.planner) if SolvedPlan.is_kept(self.run) else None

    @cached_property
    def drafted(self) -> dict[str, list[str]]:
        """By node, the sources that the run writes orders for."""
        return (self.run.basis or {}).get("drafted", {})

    @cached_property
    def nodes(self) -> dict[str, Node]:
        """Those that are sold, or that the run can make, buy or move."""
        kinds = dict.fromkeys(self.outlooks, "")
        kinds |= {node: sources[0].partition("/")[0] for node, sources in self.drafted.items()}
        for model, kind in cells.KINDS.items():
            groups = self.env[model]._read_group(
                [("run_id", "=", self.run.id)], ["product_id", "warehouse_id"]
            )
            kinds |= {solver_id(*key): kind for key in groups if all(key)}
        ids = {node: [int(part) for part in node.split("/")] for node in kinds}
        warehouses = self._by_id("stock.warehouse", {pair[0] for pair in ids.values()})
        products = self._by_id("product.product", {pair[1] for pair in ids.values()})
        return {
            node: Node(products[product], warehouses[warehouse], kinds[node])
            for node, (warehouse, product) in ids.items()
            if product in products and warehouse in warehouses
        }

    @cached_property
    def pins(self) -> cells.Cells:
        """Those of this moment while the plan can be changed, and afterwards those that it had."""
        return cells.pins(self.run) if self.run._is_open_proposal() else self.run.planned_pins or {}

    def missed_pins(self) -> Iterator[Json]:
        """The run's entries for the pins that it could not keep, and that still stand."""
        for row in self.run.uncovered or ():
            before, now = (
                pins.get(row["node"], {}).get(row["day"])
                for pins in (self.run.planned_pins or {}, self.pins)
            )
            if "pinned" in row and before == now:
                yield row

    def left_to_policies(self) -> list[str]:
        """The names of the products that have no row, since a replenishment policy orders them."""
        keys = self.env["perish.replenishment"]._replenished_keys(self.planner.warehouses)
        return sorted({key[0].display_name for key in keys if solver_id(*key) not in self.nodes})

    def can_pin(self, node: str) -> bool:
        return node in self.drafted and self.nodes[node].warehouse in self.planner.warehouses

    def page(self, search: str, offset: int) -> Json:
        found = self._matching(search)
        limit = max(PAGE_CELLS // self.run.horizon, MIN_PAGE_ROWS)
        offset = offset if 0 <= offset < len(found) else 0
        shown = found[offset : offset + limit]
        products = self.env["product.product"].union(*(self.nodes[n].product for n in shown))
        quantities = cells.quantities(self.run, products)
        changed = set(cells.changed(self.run, self.pins))
        days = list(map(str, self.planner.days))
        rows = [
            self._row(node)
            | {
                "quantities": [self._round(quantities[node].get(day, 0.0)) for day in days],
                "pins": {day: self._round(pin) for day, pin in self.pins.get(node, {}).items()},
                "changed": [day for day in days if (node, day) in changed],
            }
            for node in shown
        ]
        paging = {"offset": offset, "limit": limit, "total": len(found)}
        return {"days": days, "decimals": self.decimals, "rows": rows, **paging}

    def load(self) -> Iterator[Json]:
        """Each work centre's hours by day."""
        loads = (self.run.expectations or {}).get("lines", {})
        for workcenter in self.env["mrp.workcenter"].browse(map(int, loads)).exists().sorted():
            load = loads[str(workcenter.id)]
            days = zip(load["others"], load["planned"], load["working"], strict=True)
            yield {
                "id": workcenter.id,
                "name": workcenter.name,
                "over": [others + own > most + SPARE_MINUTES for others, own, most in days],
                **{name: [round(m / 60, 2) for m in minutes] for name, minutes in load.items()},
            }

    def _matching(self, search: str) -> list[str]:
        """Goods that are sold come before their components, and what cannot be changed last."""

        def place(node: str) -> tuple[bool, bool, str, int, int]:
            product, warehouse, kind = self.nodes[node]
            outlook = self.outlooks.get(node)
            is_sold = kind == "transfer" or (outlook and (outlook.demand or outlook.firm_demand))
            return not kind, not is_sold, product.name.casefold(), product.id, warehouse.id

        words = search.casefold().split()
        names = {
            node: f"{product.display_name} {warehouse.name}".casefold()
            for node, (product, warehouse, _kind) in self.nodes.items()
        }
        return sorted((n for n in names if all(word in names[n] for word in words)), key=place)

    def _row(self, node: str) -> Json:
        product, warehouse, kind = self.nodes[node]
        return {
            "node": node,
            "product": product.display_name,
            "warehouse": warehouse.name if self.names_warehouses else "",
            "unit": product.uom_id.name,
            "kind": kind,
            "today": str(warehouse._perish_today()),
            "can_pin": self.can_pin(node),
            "opening": self._round(self._opening(node)),
            "series": self._series(node),
        }

    def _opening(self, node: str) -> float:
        if self.solved:
            supply = self.planner.sent_products[node]["supply"]
            return sum(row["quantity"] for row in supply if row["period"] == 1)
        return self.outlooks[node].stock if node in self.outlooks else 0.0

    def _series(self, node: str) -> dict[str, list[float]]:
        """By name, the figures beside the quantities. Those that are all zero are left out."""
        if self.solved:
            days = self.solved.outlook(node)
        elif node in self.outlooks and self.outlooks[node].days:
            days = self.outlooks[node].days
        else:
            return {}
        series: dict[str, list[float]] = defaultdict(lambda: [0.0] * self.run.horizon)
        series |= {"demand": days["demand"], "waste": days["spoilage"]}
        series["stock"] = list(map(sum, zip(series["stock"], *days["stock"].values(), strict=True)))
        for name, period, quantity in self.solved.flows(node) if self.solved else ():
            if period <= self.run.horizon:
                series[name][period - 1] += quantity
        # Averages over many outcomes have decimals that mean nothing beside the product's volume.
        if step := figure_step(max(*series["stock"], *series["demand"], *series["waste"])):
            for name in ("stock", "waste"):
                series[name] = [float_round(q, precision_rounding=step) for q in series[name]]
        rounded = {name: list(map(self._round, values)) for name, values in series.items()}
        return {name: values for name, values in rounded.items() if any(values) or name == "stock"}

    def _round(self, quantity: float) -> float:
        return round(quantity, self.decimals)

    def _by_id(self, model: str, ids: set[int]) -> dict[int, BaseModel]:
        return {record.id: record for record in self.env[model].browse(ids).exists()}
