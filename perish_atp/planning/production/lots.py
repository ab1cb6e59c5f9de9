"""A result's lots, with what Odoo's orders for them take in components and time."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from odoo.models import BaseModel
from odoo.tools import float_round

from ..base import Planner, solver_id
from ..network.sources import Network, Source
from ..orders.manufacturing import split
from ..schema import network as schema

MANY_BATCHES = 1e6  # Odoo rounds each component up, so explode a large quantity and divide.
MAX_STEP = 100  # As a multiple of the finest.


@dataclass(eq=False)
class LotSizing:
    """How a source's lots are sized. `source` is as Odoo has it now, and `sent` as it was sent."""

    source: Source
    sent: schema.Source

    @cached_property
    def step(self) -> float:
        """The least change in a quantity: one that the order can state in the bill's unit."""
        unit, recipe = self.source.product.uom_id, self.source.recipe
        least = unit.rounding
        if recipe and self.source.kind == "make":
            least *= recipe.batch / recipe.bom.product_qty
        finest = self.sent.get("multiple") or max(least, unit.rounding)
        steps = [] if self.sent.get("max_lot") else [n * finest for n in range(1, MAX_STEP + 1)]
        exact = (s for s in steps if _is_multiple(s, least) and _is_multiple(s, unit.rounding))
        return next(exact, finest)

    @cached_property
    def changeover(self) -> tuple[BaseModel, BaseModel] | None:
        """The work centre and the block, if there is one."""
        recipe = self.source.recipe
        if recipe and recipe.block and self.source.operations:
            return self.source.bottleneck, recipe.block
        return None

    @cached_property
    def bill_lines(self) -> list[tuple[BaseModel, BaseModel, float]]:
        """Each component with its line's unit, and how much one unit takes in that."""
        if not (recipe := self.source.recipe):
            return []
        bom = recipe.bom.with_context(company_id=recipe.warehouse.company_id.id)
        _boms, lines = bom.explode(recipe.product, MANY_BATCHES)
        return [
            (line.product_id, line.product_uom_id, use["qty"] / MANY_BATCHES / recipe.batch)
            for line, use in lines
        ]


@dataclass(eq=False)
class Lot:
    """`quantity` starts as the solver's, and is then rounded and netted."""

    index: int
    solved: schema.Lot
    sizing: LotSizing
    quantity: float
    is_pinned: bool = False
    _uses: dict[float, dict[BaseModel, float]] = field(default_factory=dict)

    @property
    def source(self) -> Source:
        return self.sizing.source

    @property
    def node(self) -> str:
        return self.solved["product"]

    @property
    def period(self) -> int:
        return self.solved["period"]

    @property
    def ready(self) -> int:
        return self.solved["ready"]

    @property
    def upstream(self) -> list[str]:
        sent = self.sizing.sent
        return [sent["origin"]] if "origin" in sent else [*self.linear_inputs]

    @property
    def linear_inputs(self) -> dict[str, float]:
        """By node, what the solver counted for each unit."""
        return {row["product"]: row["quantity"] for row in self.sizing.sent.get("inputs", ())}

    def orders(self) -> list[float]:
        return split(self.quantity, self.sizing.sent.get("max_lot"))

    def rounded(self, quantity: float, method: str = "UP", step: float = 0.0) -> float:
        step = step or self.sizing.step
        # The inner `round` drops the solver's noise.
        steps = float_round(round(quantity / step, 3), precision_digits=0, rounding_method=method)
        return round(steps * step, 6)

    def components(self) -> dict[BaseModel, float]:
        """As on the orders' moves, each of which Odoo rounds up."""
        if self.quantity not in self._uses:
            uses = self._uses[self.quantity] = defaultdict(float)
            for quantity in self.orders():
                for part, unit, each in self.sizing.bill_lines:
                    moved = unit.round(round(quantity * each, 9), rounding_method="UP")
                    uses[part] += unit._compute_quantity(moved, part.uom_id)
        return self._uses[self.quantity]

    def takes(self, node: str) -> float:
        if self.source.kind == "transfer":
            return self.quantity
        uses = self.components().items()
        return sum(used for part, used in uses if solver_id(part, self.source.warehouse) == node)

    def minutes(self, workcenter: BaseModel) -> float:
        options = [option for at, option in self.source.operations if at == workcenter]
        return sum(option.minutes(quantity) for option in options for quantity in self.orders())


def read_lots(planner: Planner, network: Network, result: schema.Result) -> Iterator[Lot]:
    """Without those whose source Odoo no longer has."""
    sent = {source["id"]: source for source in planner.sent["sources"]}
    sources = network.by_id({row["source"] for row in result["lots"]})
    sizings = {name: LotSizing(source, sent[name]) for name, source in sources.items()}
    pinned = {(pin["product"], pin["period"]) for pin in planner.sent.get("pins", ())}
    for index, row in enumerate(result["lots"]):
        if own := sizings.get(row["source"]):
            yield Lot(index, row, own, row["quantity"], (row["product"], row["period"]) in pinned)


def _is_multiple(quantity: float, step: float) -> bool:
    return math.isclose(quantity / step, round(quantity / step), abs_tol=1e-6)
