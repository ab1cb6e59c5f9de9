"""How products are made, read from bills of materials and work centres."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from odoo.models import BaseModel

from ..rules.sublot import TOLERANCE
from .base import solver_id

MANY_BATCHES = 1000.0


@dataclass(frozen=True)
class RoutingOption:
    """Making a product on one work centre. Quantities are in the product's own unit."""

    unit_cost: float
    setup_cost: float
    setup_minutes: float = 0.0
    batch: float = 1.0
    batch_minutes: float = 0.0

    def batches(self, quantity: float) -> int:
        return math.ceil(quantity / self.batch - TOLERANCE)

    def minutes(self, quantity: float) -> float:
        """As on Odoo's work order: a partly filled batch takes as long as a full one."""
        return self.setup_minutes + self.batches(quantity) * self.batch_minutes


class Recipe:
    """How a product is made in one warehouse. Only its slowest operation takes capacity."""

    def __init__(self, product: BaseModel, warehouse: BaseModel, bom: BaseModel) -> None:
        self.product, self.warehouse, self.bom = product, warehouse, bom
        self.key, self.id = (product, warehouse), solver_id(product, warehouse)
        self.block = bom.perish_block_id
        self.lead_days = max(bom.produce_delay, 0)
        self.shares = product._perish_usual_shares()
        self.sellable_share = sum(self.shares.values())
        self.last_age = product._perish_last_age()
        self.too_old = product.perish_harvest_lag > self.last_age  # Already when it is made.
        self.batch = bom.product_uom_id._compute_quantity(
            bom.product_qty, product.uom_id, round=False
        )
        self.operations = bom.operation_ids.filtered(
            lambda op: not op._skip_operation_line(product)
        )
        self.operation = max(
            self.operations,
            key=lambda operation: self._unit_minutes(operation, operation.workcenter_id),
            default=self.operations,
        )

    @cached_property
    def options(self) -> dict[BaseModel, RoutingOption]:
        """By work centre; a bill with no operation has one option, under the empty recordset."""
        default = self.operation.workcenter_id
        other_costs = self._material_cost() + sum(
            self._unit_minutes(operation, operation.workcenter_id)
            * operation.workcenter_id.costs_hour
            / 60
            for operation in self.operations - self.operation
        )
        if not default:
            return {default: RoutingOption(other_costs, self.bom.perish_setup_cost)}
        options = {}
        for workcenter in default | default.alternative_workcenter_ids:
            size, start, stop = self._capacity(workcenter)
            minutes = self._unit_minutes(self.operation, workcenter)
            rate = workcenter.costs_hour / 60
            setup_cost = self.bom.perish_setup_cost + (start + stop) * rate
            options[workcenter] = RoutingOption(
                other_costs + minutes * rate, setup_cost, start + stop, size, minutes * size
            )
        return options

    @property
    def default_option(self) -> tuple[BaseModel, RoutingOption]:
        return next(iter(self.options.items()))

    @cached_property
    def components(self) -> dict[BaseModel, float]:
        """What one unit takes of each, in its own unit, with kits exploded."""
        # Odoo rounds each component up, so explode a large quantity and divide.
        _boms, bom_lines = self.bom.explode(self.product, MANY_BATCHES)
        components: dict[BaseModel, float] = defaultdict(float)
        for bom_line, use in bom_lines:
            unit = bom_line.product_id.uom_id
            quantity = bom_line.product_uom_id._compute_quantity(use["qty"], unit, round=False)
            components[bom_line.product_id] += quantity / MANY_BATCHES / self.batch
        return dict(components)

    @cached_property
    def limiting(self) -> list[BaseModel]:
        used = (component for component, per_unit in self.components.items() if per_unit)
        return [part for part in used if part.perish_limiting and part.is_storable]

    def changeover_minutes(self, workcenter: BaseModel) -> float:
        return self.block.setup_minutes if workcenter else 0.0

    def changeover_cost(self, workcenter: BaseModel) -> float:
        return self.block.setup_cost + self.block.setup_minutes * workcenter.costs_hour / 60

    def _capacity(self, workcenter: BaseModel) -> tuple[float, float, float]:
        """The batch size, and the minutes of setup and of cleanup."""
        return workcenter._get_capacity(self.product, self.product.uom_id, self.batch)

    def _unit_minutes(self, operation: BaseModel, workcenter: BaseModel) -> float:
        size, _start, _stop = self._capacity(workcenter)
        return operation.time_cycle * 100 / (workcenter.time_efficiency or 100) / size

    def _material_cost(self) -> float:
        cost = sum(per_unit * part.standard_price for part, per_unit in self.components.items())
        return cost or self.product.standard_price


def recipes(warehouses: BaseModel, products: BaseModel | None = None) -> list[Recipe]:
    """One for each product, by default each perishable one, that each warehouse can make."""
    env, found = warehouses.env, []
    for warehouse in warehouses.filtered("manu_type_id.active"):
        company = warehouse.company_id
        made = products or env["product.product"].search(
            [("perish_is_perishable", "=", True), ("company_id", "in", (False, company.id))]
        )
        boms = env["mrp.bom"]._bom_find(
            made, picking_type=warehouse.manu_type_id, company_id=company.id, bom_type="normal"
        )
        found += [Recipe(product, warehouse, boms[product]) for product in made if boms[product]]
    return found
