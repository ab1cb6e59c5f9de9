"""Finds the products, subtypes, locations and units that a file names, as its user sees them."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

from odoo import models

from .tables.cells import Cell, Fault, Problem, fold
from .tables.layout import Naming

UNIT_WORDS = {
    "uom.product_uom_unit": ("unit", "pc", "pcs", "piece", "pieces", "each", "ea"),
    "uom.product_uom_kgm": ("kgs", "kilo", "kilos", "kilogram", "kilograms"),
    "uom.product_uom_gram": ("gram", "grams"),
    "uom.product_uom_litre": ("litre", "litres", "liter", "liters"),
}


class Match(NamedTuple):
    """What a row's names stand for. The subtype and the location are empty if it names none."""

    product: models.Model
    subtype: models.Model
    warehouse: models.Model
    location: models.Model
    factor: float  # Converts the row's unit to the product's.


class Index:
    """Records by each of their names, in the user's language and in English."""

    def __init__(self, records: models.Model, names_of: Callable[[models.Model], Iterable]) -> None:
        self.records = records
        self.ids: dict[str, set[int]] = defaultdict(set)
        for translated in (records, records.with_context(lang="en_US")):
            for record in translated:
                self.add(record, filter(None, names_of(record)))

    def add(self, record: models.Model, names: Iterable[str]) -> None:
        for name in names:
            self.ids[fold(name)].add(record.id)

    def find(self, name: str) -> models.Model:
        if ids := self.ids.get(fold(name)):
            return self.records.browse(sorted(ids))
        return self.by_external_id(name) & self.records

    def by_external_id(self, name: str) -> models.Model:
        """An import-compatible export may name a record so."""
        is_id = re.fullmatch(r"[a-z_]\w+\.\w+", name, re.ASCII)
        record = self.records.env.ref(name, raise_if_not_found=False) if is_id else None
        is_ours = record is not None and record._name == self.records._name
        return record if is_ours else self.records.browse()


class Catalogue:
    def __init__(self, warehouse: models.Model) -> None:
        """`warehouse` is for the rows that name none."""
        env = warehouse.env
        self._warehouse = warehouse
        products = env["product.product"].search([("perish_is_perishable", "=", True)])
        self._products = Index(products, product_names)
        self._unpadded = Index(products, _codes_without_zeros)
        self._subtypes = Index(products.perish_subtype_ids, lambda subtype: [subtype.name])
        self._warehouses = Index(
            env["stock.warehouse"].search([("company_id", "in", env.companies.ids)]),
            lambda warehouse: [warehouse.name, warehouse.code],
        )
        internal = [
            ("usage", "=", "internal"),
            ("warehouse_id", "in", self._warehouses.records.ids),
        ]
        self._locations = Index(
            env["stock.location"].search(internal),
            lambda location: [location.complete_name, location.name, location.barcode],
        )
        self._units = Index(env["uom.uom"].search([]) | products.uom_id, lambda unit: [unit.name])
        for xml_id, words in UNIT_WORDS.items():
            if unit := env.ref(xml_id, raise_if_not_found=False):
                self._units.add(unit, words)
        self._found: dict[tuple, Match] = {}
        self._refused: dict[tuple, tuple[int, Problem]] = {}

    @property
    def product_names(self) -> list[str]:
        return list(self._products.ids)

    @property
    def names(self) -> set[str]:
        return set(self.roles)

    @property
    def roles(self) -> dict[str, str]:
        """What each name is the name of. A product's outweighs any other."""
        indexes = {
            "unit": self._units,
            "location": self._locations,
            "warehouse": self._warehouses,
            "subtype": self._subtypes,
            "product": self._products,
        }
        return {name: role for role, index in indexes.items() for name in index.ids}

    def has_product(self, name: str) -> bool:
        return bool(self._products_named(name))

    def has_location(self, name: str) -> bool:
        return bool(self._locations.find(name))

    def look_up(self, naming: Naming) -> Match:
        cells = [*naming.product, *naming[1:]]
        key = tuple(cell and cell.value for cell in cells)
        if key not in self._found and key not in self._refused:
            try:
                self._found[key] = self._match(naming)
            except Problem as problem:
                self._refused[key] = cells.index(problem.cell), problem
        if key in self._found:
            return self._found[key]
        position, first = self._refused[key]
        raise Problem(first.fault, cells[position], first.choices)

    def _match(self, naming: Naming) -> Match:
        warehouse, location = self._warehouse_and_location(naming)
        product = self._product(naming.product, warehouse.company_id)
        subtype = product.perish_subtype_ids.browse()
        if naming.subtype:
            known = product.perish_subtype_ids
            subtype = _one(self._subtypes, naming.subtype, known, Fault.UNKNOWN_SUBTYPE)
        factor = self._factor(naming.unit, product.uom_id) if naming.unit else 1.0
        return Match(product, subtype, warehouse, location, factor)

    def _warehouse_and_location(self, naming: Naming) -> tuple[models.Model, models.Model]:
        """A location implies its warehouse. Among namesakes, the default warehouse's is meant."""
        warehouse, known = self._warehouse, self._locations.records
        if naming.warehouse:
            index = self._warehouses
            warehouse = _one(index, naming.warehouse, index.records, Fault.UNKNOWN_WAREHOUSE)
        if not naming.location:
            return warehouse, known.browse()
        if naming.warehouse or warehouse in self._locations.find(naming.location.text).warehouse_id:
            known = known.filtered(lambda location: location.warehouse_id == warehouse)
        location = _one(self._locations, naming.location, known, Fault.UNKNOWN_LOCATION)
        return location.warehouse_id, location

    def _product(self, cells: tuple[Cell, ...], company: models.Model) -> models.Model:
        """The first cell must name it. The others choose among namesakes, and must not disagree."""
        found, *others = (self._products_named(cell.text) for cell in cells)
        if not found:
            raise Problem(Fault.UNKNOWN_PRODUCT, cells[0])
        for other in filter(None, others):
            found = (found & other) or (found | other)
        usable = found.filtered_domain(found._check_company_domain(company))
        if not usable:
            raise Problem(Fault.OTHER_COMPANY, cells[0], (company.name,))
        if len(usable) > 1:
            raise Problem(Fault.UNCLEAR_PRODUCT, cells[0], tuple(usable.mapped("display_name")))
        return usable

    def _products_named(self, name: str) -> models.Model:
        if found := self._products.find(name):
            return found
        if coded := re.fullmatch(r"\[(.+?)\].*", name):
            return self._products.find(coded[1])
        return self._unpadded.find(name)

    def _factor(self, cell: Cell, own: models.Model) -> float:
        named = self._units.find(cell.text)
        if own in named:
            return 1.0
        related = named.filtered(own._has_common_reference)
        if len(related) != 1:
            fault = Fault.UNCLEAR_NAME if related else Fault.UNKNOWN_UNIT
            raise Problem(fault, cell, tuple((related or own).mapped("name")))
        return related._compute_quantity(1, own, round=False)


def _one(index: Index, cell: Cell, known: models.Model, unknown: Fault) -> models.Model:
    found = index.find(cell.text) & known
    if len(found) != 1:
        fault = Fault.UNCLEAR_NAME if found else unknown
        raise Problem(fault, cell, tuple((found or known).mapped("display_name")))
    return found


def product_names(product: models.Model) -> list[str]:
    variant = product.with_context(display_default_code=False).display_name
    return [product.default_code, product.barcode, product.name, product.display_name, variant]


def _codes_without_zeros(product: models.Model) -> list[str]:
    """A spreadsheet takes 00417 for a number, and saves 417."""
    codes = filter(None, [product.default_code, product.barcode])
    return [code.lstrip("0") for code in codes if code.isdigit()]
