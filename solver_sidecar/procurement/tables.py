"""The request as arrays in the units of `units`, with periods counted from 0."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver_sidecar.procurement.scenarios import Sample
from solver_sidecar.procurement.schema import (
    Commitments,
    Material,
    ProcurementRequest,
    Product,
    Purchase,
    Setup,
)
from solver_sidecar.procurement.units import Units
from solver_sidecar.solving.arrays import BoolArray, FloatArray

QUANTITY_TOLERANCE = 1e-9


class Lot(NamedTuple):
    first: int
    last: int  # Beyond the horizon if the lot does not expire within it.
    quantity: float


@dataclass(frozen=True)
class FirstStage:
    setups: BoolArray  # By product and period.
    bought: FloatArray  # By material, supplier and period of arrival.


class Tables:
    def __init__(self, request: ProcurementRequest) -> None:
        self.request, self.units = request, Units(request)
        self.periods = request.periods
        self.may_discard = request.recourse == "optimal"
        self.product_unit = np.array(list(self.units.product.values()))
        self.material_unit = np.array(list(self.units.material.values()))
        self._read_products()
        self._read_lines()
        self._read_materials()
        self._read_suppliers()
        rows = [each.requirements or [0] * self.periods for each in request.materials]
        required = np.reshape(rows, (-1, self.periods)) / self.material_unit[:, None]
        self.requirements = self.attainable(required)  # Those that can be met, and so must be.

    def _read_products(self) -> None:
        products, money = self.request.products, self.units.money
        self.unit_cost, self.holding, self.backlog, self.disposal = (
            _field(products, f"{name}_cost") * self.product_unit / money
            for name in ("unit", "holding", "backlog", "disposal")
        )
        self.setup_cost = _field(products, "setup_cost") / money
        self.lost = np.array([item.shortage == "lost" for item in products], bool)
        lives = [item.usable_periods - item.initial_age for item in products]
        self.shelf_life = np.array(lives, int) - 1  # In periods after the one in which it is made.
        self.product_lots = [self._product_lots(item) for item in products]
        rates = [[item.uses.get(name, 0) for item in products] for name in self.units.material]
        shape = len(self.material_unit), len(products)
        self.uses = np.reshape(rates, shape) * self.product_unit / self.material_unit[:, None]

    def _read_lines(self) -> None:
        products, capacities = self.request.products, self.request.capacities
        unit = np.array(list(self.units.line.values()))[:, None]
        on_line = [[item.line == line for item in products] for line in capacities]
        scale = np.reshape(on_line, (len(capacities), len(products))) / unit
        self.capacity = np.reshape(list(capacities.values()), (-1, self.periods)) / unit
        self.unit_time = scale * _field(products, "unit_time") * self.product_unit
        self.setup_time = scale * _field(products, "setup_time")
        free = self.capacity[:, None] - self.setup_time[:, :, None]
        blocked = (free < 0) | ((free == 0) & (self.unit_time > 0)[:, :, None])
        started = np.arange(1, self.periods + 1) >= _field(products, "first_period")[:, None]
        self.makeable = started & ~blocked.any(axis=0)

    def _read_materials(self) -> None:
        materials, scale = self.request.materials, self.material_unit / self.units.money
        self.material_holding = _field(materials, "holding_cost") * scale
        self.material_disposal = _field(materials, "disposal_cost") * scale
        lives = [each.usable_periods or self.periods + 1 for each in materials]
        self.material_shelf_life = np.array(lives, int) - 1
        self.material_lots = [self._material_lots(each) for each in materials]
        expiring = [any(lot.last < self.periods for lot in lots) for lots in self.material_lots]
        self.perishable = np.array(expiring, bool) | (self.material_shelf_life < self.periods)

    def _read_suppliers(self) -> None:
        suppliers = self.request.suppliers
        shape = len(self.material_unit), len(suppliers)
        self.order_cost = _field(suppliers, "order_cost") / self.units.money
        self.price = np.full((*shape, self.periods), np.inf)
        """By material, supplier and period of arrival; infinite where nothing can arrive."""
        self.lead_time = np.zeros(shape, int)
        self.min_quantity, self.pack_size = np.zeros(shape), np.zeros(shape)
        for material, (name, unit) in enumerate(self.units.material.items()):
            for index, supplier in enumerate(suppliers):
                lead = self.lead_time[material, index] = supplier.arrival(name, 0)
                self.min_quantity[material, index] = supplier.min_quantities.get(name, 0) / unit
                self.pack_size[material, index] = supplier.pack_sizes.get(name, 0) / unit
                for arrives in range(lead, self.periods):
                    if (price := supplier.price(name, arrives - lead + 1)) is not None:
                        self.price[material, index, arrives] = price * unit / self.units.money

    def _product_lots(self, product: Product) -> list[Lot]:
        given = [(0, lot.age, lot.quantity) for lot in product.opening_stock]
        given += [(lot.period - 1, lot.age, lot.quantity) for lot in product.supply]
        life, unit = product.usable_periods, self.units.product[product.id]
        return self._usable([Lot(at, at + life - 1 - age, size / unit) for at, age, size in given])

    def _material_lots(self, material: Material) -> list[Lot]:
        forever, unit = self.periods + 1, self.units.material[material.id]
        given = [(0, forever, lot) for lot in material.opening_stock]
        life = material.usable_periods or forever
        given += [(lot.period - 1, lot.period - 1 + life, lot) for lot in material.open_orders]
        lots = []
        for first, end, lot in given:
            last_period = end if lot.last_period is None else lot.last_period
            lots.append(Lot(first, last_period - 1, lot.quantity / unit))
        return self._usable(lots)

    def _usable(self, lots: list[Lot]) -> list[Lot]:
        end = self.periods - 1
        usable = (lot for lot in lots if lot.quantity and lot.first <= min(lot.last, end))
        return sorted(usable, key=lambda lot: lot.last)

    @cached_property
    def carrying(self) -> np.ndarray:
        """Holding cost by material, period of arrival and period of use; infinite if unusable."""
        wait = np.arange(self.periods) - np.arange(self.periods)[:, None]
        usable = (wait >= 0) & (wait <= self.material_shelf_life[:, None, None])
        return np.where(usable, self.material_holding[:, None, None] * wait, np.inf)

    @cached_property
    def reachable(self) -> np.ndarray:
        """By material and period, whether a purchase could be there to use."""
        cheapest = self.price.min(axis=1, initial=np.inf)
        return np.isfinite(cheapest[:, :, None] + self.carrying).any(axis=1)

    def attainable(self, need: np.ndarray) -> np.ndarray:
        """The part of a need for materials that purchases or stock can meet."""
        beyond_reach = np.where(self.reachable, 0, need)
        missing = [net_of(*pair) for pair in zip(beyond_reach, self.material_lots, strict=True)]
        return need - np.reshape(missing, need.shape)

    def scaled(self, sample: Sample) -> Sample:
        return Sample(sample.demand / self.product_unit[:, None], sample.weights)

    def free_time(self, setups: np.ndarray) -> np.ndarray:
        return self.capacity - self.setup_time @ setups

    def fits(self, setups: np.ndarray) -> bool:
        """Whether the setup times alone are within capacity."""
        return bool((self.free_time(setups) >= -QUANTITY_TOLERANCE * self.capacity).all())

    def order_quantity(self, material: int, supplier: int, quantity: float) -> float:
        """The quantity, raised to the supplier's minimum and to whole packs."""
        quantity = max(quantity, self.min_quantity[material, supplier])
        if pack := self.pack_size[material, supplier]:
            return pack * max(1, math.ceil((quantity - QUANTITY_TOLERANCE) / pack))
        return quantity

    def orders(self, bought: np.ndarray) -> np.ndarray:
        """Whether anything is ordered, by supplier and period of ordering."""
        materials, suppliers, arrivals = np.nonzero(bought)
        orders = np.zeros(bought.shape[1:], bool)
        orders[suppliers, arrivals - self.lead_time[materials, suppliers]] = True
        return orders

    def first_stage_cost(self, plan: FirstStage) -> float:
        purchases = np.where(plan.bought > 0, self.price, 0) * plan.bought
        orders = self.order_cost @ self.orders(plan.bought)
        return float(purchases.sum() + orders.sum() + (self.setup_cost @ plan.setups).sum())

    def commitments(self, plan: FirstStage) -> Commitments:
        request = self.request
        setups = [
            Setup(request.products[product].id, period + 1)
            for product, period in np.argwhere(plan.setups).tolist()
        ]
        purchases = [
            Purchase(
                request.materials[material].id,
                request.suppliers[supplier].id,
                int(arrives - self.lead_time[material, supplier]) + 1,
                float(plan.bought[material, supplier, arrives] * self.material_unit[material]),
            )
            for material, supplier, arrives in np.argwhere(plan.bought).tolist()
        ]
        return Commitments(setups, sorted(purchases, key=lambda purchase: purchase.period))


def net_of(need: np.ndarray, lots: list[Lot]) -> np.ndarray:
    """What is left of a need by period (the last axis) once the lots are used up in turn."""
    need = need.copy()
    for lot in lots:
        window = need[..., lot.first : lot.last + 1]
        window[...] = np.minimum(window, (window.cumsum(axis=-1) - lot.quantity).clip(0))
    return need


def _field(records: list, name: str) -> np.ndarray:
    return np.array([getattr(record, name) for record in records], float)
