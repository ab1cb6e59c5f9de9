"""Price bands on order lines.

    unit price = pricelist price × subtype factor × band factor

`price_factors` picks the two factors, `allocation.allocate` stores them on the line, and
`models/sale_order_line_price.py` multiplies by them. The other functions compare sublots by
their net price: before tax, in the company's currency, for one unit of the product.
"""

import math

from odoo.models import BaseModel

from ..rules.choice import Offer


def price_factors(line: BaseModel, offer: Offer | None) -> dict[str, float]:
    """The line's factors on the offer's sublot. With no offer, the freshest band applies."""
    subtype = line.perish_subtype_id
    if not subtype or line.combo_item_id:  # A combo has its own price.
        return {"perish_subtype_factor": 1.0, "perish_band_factor": 1.0}
    band = offer.band if offer and offer.band else subtype._life().bands[0]
    return {
        "perish_subtype_factor": subtype.price_factor,
        "perish_band_factor": 1.0 if _customer_has_fixed_prices(line) else band.price_factor,
    }


def net_price(line: BaseModel) -> float:
    units = line.product_uom_id._compute_quantity(
        line.product_uom_qty, line.product_id.uom_id, round=False
    )
    return max(line.price_subtotal, 0.0) / units / (line.order_id.currency_rate or 1.0)


def full_price(line: BaseModel) -> float:
    """The net price before the subtype's and the band's factors."""
    if factors := line._perish_factor():
        return net_price(line) / factors
    return line.product_id.with_company(line.company_id)._perish_list_price()


def ignores_bands(line: BaseModel) -> bool:
    is_combo_item = bool(line.combo_item_id)
    return is_combo_item or _customer_has_fixed_prices(line) or line._perish_has_manual_price()


def is_fixed(line: BaseModel) -> bool:
    """Whether the price would be the same on any sublot."""
    is_confirmed = line.state == "sale" and line.perish_state != "none"
    return is_confirmed or ignores_bands(line)


def price_from(line: BaseModel, offer: Offer) -> float:
    """The net price that the line would have on the offer's sublot."""
    if is_fixed(line) or not offer.band:
        return net_price(line)
    return full_price(line) * line.perish_subtype_id.price_factor * offer.band.price_factor


def quoted_price(line: BaseModel, offer: Offer) -> float:
    """Like `price_from`, also for a line that has no factors yet."""
    is_confirmed = line.state == "sale" and line.perish_state != "none"
    if is_confirmed or line._perish_has_manual_price():
        return net_price(line)
    return full_price(line) * math.prod(price_factors(line, offer).values())


def amounts(line: BaseModel, quantity: float, price: float, discount: float) -> tuple[float, float]:
    """What the line would come to on these terms, in its currency: before tax, and with it."""
    taxes, company = line.env["account.tax"], line.company_id
    base = line._prepare_base_line_for_taxes_computation(
        quantity=quantity,
        price_unit=price,
        discount=discount,
        tax_ids=line.tax_ids._origin,
        analytic_distribution=None,  # An unsaved line would search for it.
    )
    taxes._add_tax_details_in_base_line(base, company)
    taxes._round_base_lines_tax_details([base], company)
    details = base["tax_details"]
    return details["total_excluded_currency"], details["total_included_currency"]


def unit_cost(line: BaseModel) -> float:
    """The product's cost, in the line's currency and unit."""
    product = line.product_id.with_company(line.company_id)
    cost = product.uom_id._compute_price(product.standard_price, line.product_uom_id)
    return cost * (line.order_id.currency_rate or 1.0)


def _customer_has_fixed_prices(line: BaseModel) -> bool:
    return any(line.order_id._perish_customers().mapped("perish_fixed_price"))
