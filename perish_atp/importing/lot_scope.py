"""Finds the rows of Odoo's exports that are not about a perishable lot in a warehouse."""

import re

from odoo.api import Environment

from .catalogue import Catalogue, Index, product_names
from .tables.lots import LotRow


def out_of_scope(env: Environment, rows: list[LotRow], catalogue: Catalogue) -> list[LotRow]:
    """Those with no lot, or with a product or a location that exists but is not for this import.

    A name that Odoo does not have at all stays, to be reported.
    """
    products = {
        row.naming.product[0].text
        for row in rows
        if row.naming.product and not catalogue.has_product(row.naming.product[0].text)
    }
    places = {
        row.naming.location.text
        for row in rows
        if row.naming.location and not catalogue.has_location(row.naming.location.text)
    }
    products, places = _other_products(env, products), _other_locations(env, places)
    return [
        row
        for row in rows
        if "lot" not in row.cells
        or (row.naming.product and row.naming.product[0].text in products)
        or (row.naming.location and row.naming.location.text in places)
    ]


def _other_products(env: Environment, names: set[str]) -> set[str]:
    if not names:
        return set()
    # A product is shown as "[CODE] Name (Variant)".
    parts = {part.strip() for name in names for part in re.split(r"^\[|\]|\([^(]*$", name)}
    words = [*names, *filter(None, parts)]
    domain = ["|", "|", *((field, "in", words) for field in ("default_code", "barcode", "name"))]
    products = env["product.product"].with_context(active_test=False).search(domain)
    index = Index(products, product_names)
    return {name for name in names if index.find(name) or index.by_external_id(name)}


def _other_locations(env: Environment, names: set[str]) -> set[str]:
    if not names:
        return set()
    index = Index(env["stock.location"].search([]), lambda place: [place.complete_name])
    return {name for name in names if index.find(name)}
