"""How products are made, read from bills of materials and work centres."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from itertools import product as combinations

from odoo.fields import Domain
from odoo.models import BaseModel

from ..rules.sublot import TOLERANCE
from .base import solver_id

MANY_BATCHES = 1000.0
MAX_ROUTINGS = 12
SHORTEST_BATCH_MINUTES = 1.0  # Quicker batches count as a steady flow.
MAX_AGE = 3650  # Of goods without subtypes.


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
    """How a product is made in one warehouse. `operation` is the slowest of its `operations`."""

    def __init__(self, product: BaseModel, warehouse: BaseModel, bom: BaseModel) -> None:
        self.product, self.warehouse, self.bom = product, warehouse, bom
        self.key, self.id = (product, warehouse), solver_id(product, warehouse)
        self.block = bom.perish_block_id
        self.lead_days = max(bom.produce_delay, 0)
        self.shares = product._perish_usual_shares()
        self.sellable_share = sum(self.shares.values()) or 1.0
        self.last_age = product._perish_last_age() if self.shares else MAX_AGE
        self.too_old = product.perish_harvest_lag > self.last_age  # Already when it is made.
        self.batch = self._in_own_unit(bom.product_qty)
        self.operations = bom.operation_ids.filtered(
            lambda op: not op._skip_operation_line(product)
        )
        self.operation = max(
            self.operations,
            key=lambda operation: self._unit_minutes(operation, operation.workcenter_id),
            default=self.operations,
        )

    @property
    def picking_type(self) -> BaseModel:
        return self.bom.picking_type_id or self.warehouse.manu_type_id

    @property
    def batch_size(self) -> float:
        """The bill's Batch Size, which Odoo gives to every order that it generates, or zero."""
        return self._in_own_unit(self.bom.batch_size) if self.bom.enable_batch_size else 0.0

    @property
    def smallest_step(self) -> float:
        """Orders are in the bill's unit, so a bill in tonnes counts in tens of kilos."""
        return round(self._in_own_unit(self.bom.product_uom_id.rounding), 9)

    def step(self, operation: BaseModel, workcenter: BaseModel) -> RoutingOption:
        """One operation on one work centre, at the cost of that time alone."""
        size, start, stop = self._capacity(workcenter)
        minutes, rate = self._unit_minutes(operation, workcenter), workcenter.costs_hour / 60
        setup = start + stop
        return RoutingOption(minutes * rate, setup * rate, setup, size, minutes * size)

    def routings(self) -> list[dict[BaseModel, BaseModel]]:
        """Choices of a work centre for each operation, the usual one first.

        Of too many, those are kept that use each alternative at least once.
        """
        choices = [
            list(
                (op.workcenter_id | op.workcenter_id.alternative_workcenter_ids).filtered("active")
            )
            for op in self.operations
        ]
        if not all(choices):
            return []
        ranks = range(max(map(len, choices), default=1))
        parallel = [tuple(own[rank % len(own)] for own in choices) for rank in ranks]
        found = dict.fromkeys([*parallel, *islice(combinations(*choices), MAX_ROUTINGS)])
        kept = islice(found, max(MAX_ROUTINGS, len(parallel)))
        return [dict(zip(self.operations, routing, strict=True)) for routing in kept]

    @cached_property
    def options(self) -> dict[BaseModel, RoutingOption]:
        """The whole recipe, by the work centre of its slowest operation, if it has any."""
        default = self.operation.workcenter_id
        other_costs = self._material_cost() + sum(
            self.step(operation, operation.workcenter_id).unit_cost
            for operation in self.operations - self.operation
        )
        if not default:
            return {default: RoutingOption(other_costs, self.bom.perish_setup_cost)}
        options = {}
        for workcenter in default | default.alternative_workcenter_ids:
            step = self.step(self.operation, workcenter)
            options[workcenter] = replace(
                step,
                unit_cost=step.unit_cost + other_costs,
                setup_cost=step.setup_cost + self.bom.perish_setup_cost,
            )
        return options

    @property
    def default_option(self) -> tuple[BaseModel, RoutingOption]:
        return next(iter(self.options.items()))

    @cached_property
    def components(self) -> dict[BaseModel, float]:
        """What one unit takes of each, in its own unit, with kits exploded."""
        # Odoo rounds each component up, so explode a large quantity and divide.
        bom = self.bom.with_context(company_id=self.warehouse.company_id.id)  # Whose kits count.
        _boms, bom_lines = bom.explode(self.product, MANY_BATCHES)
        components: dict[BaseModel, float] = defaultdict(float)
        for bom_line, use in bom_lines:
            part = bom_line.product_id.with_env(self.bom.env)
            quantity = bom_line.product_uom_id._compute_quantity(use["qty"], part.uom_id, False)
            components[part] += quantity / MANY_BATCHES / self.batch
        return dict(components)

    @cached_property
    def byproducts(self) -> dict[BaseModel, float]:
        """What one unit yields of each, in its own unit."""
        byproducts: dict[BaseModel, float] = defaultdict(float)
        for line in self.bom.byproduct_ids:
            if line.product_qty > 0 and not line._skip_byproduct_line(self.product):
                unit = line.product_id.uom_id
                quantity = line.product_uom_id._compute_quantity(line.product_qty, unit, False)
                byproducts[line.product_id] += quantity / self.batch
        return dict(byproducts)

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
        unit, usual = self.bom.product_uom_id, self.bom.product_qty
        size, start, stop = workcenter._get_capacity(self.product, unit, usual)
        return self._in_own_unit(size or usual), start, stop

    def _in_own_unit(self, quantity: float) -> float:
        return self.bom.product_uom_id._compute_quantity(quantity, self.product.uom_id, round=False)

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
        boms = bills(made, warehouse)
        found += [Recipe(product, warehouse, boms[product]) for product in made if boms[product]]
    return found


def bills(products: BaseModel, warehouse: BaseModel) -> dict[BaseModel, BaseModel]:
    """By product, the first bill that the warehouse can use, or an empty one."""
    boms = warehouse.env["mrp.bom"]
    found: dict[BaseModel, BaseModel] = defaultdict(boms.browse)
    if products and warehouse.manu_type_id.active:
        domain = boms._bom_find_domain(products, None, warehouse.company_id.id, "normal")
        here = Domain("picking_type_id", "any", [("warehouse_id", "=", warehouse.id)])
        domain &= here | Domain("picking_type_id", "=", False)
        for bom in boms.search(domain, order="sequence, product_id, id"):
            for product in bom.product_id or bom.product_tmpl_id.product_variant_ids:
                found.setdefault(product, bom)
    return found


def subcontracting_bill(product: BaseModel, vendor: BaseModel) -> BaseModel:
    """Empty unless Odoo's Subcontracting app is installed, and the vendor makes the product."""
    boms = product.env["mrp.bom"]
    if not any(bom.type == "subcontract" for bom in product.bom_ids):
        return boms
    return boms._bom_subcontract_find(product, company_id=boms.env.company.id, subcontractor=vendor)
