"""What a line would come to if an alternative were taken. Nothing is written."""

from dataclasses import dataclass

from odoo.models import BaseModel

from . import prices, wording
from .alternatives import Alternative
from .parts import Part, unsaved

# What Odoo's price depends on, besides the goods and the order.
PRICED_BY = ("combo_item_id", "linked_line_id", "product_no_variant_attribute_value_ids")


@dataclass(frozen=True)
class Total:
    quantity: float  # In the line's unit.
    amount: float  # In the order's currency, with or without tax as the order shows its lines.
    cost_warning: str


def total(line: BaseModel, alternative: Alternative) -> Total:
    listed = _listed(line, alternative.values.get("product_uom_qty"))
    with_tax = line.company_id.account_price_include == "tax_included"
    quantity, amount, warnings = 0.0, 0.0, []
    for part in alternative.parts:
        size = part.line._perish_in_line_unit(part.need.quantity)
        if part.line.product_id == line.product_id:
            priced, (price, discount) = line, _terms(line, listed, part)
        else:
            priced, discount = part.line, part.line.discount
            price = priced._perish_price_with(prices.price_factors(priced, part.offer))
        untaxed, taxed = prices.amounts(priced, size, price, discount)
        quantity += priced.product_uom_id._compute_quantity(size, line.product_uom_id, round=False)
        amount += taxed if with_tax else untaxed
        warnings.append(wording.cost_warning(priced, size, untaxed))
    warning = max(warnings, default="")
    if warning and not all(warnings):
        warning = line.env._("Partly below cost")
    return Total(quantity, line.currency_id.round(amount), warning)


def _listed(line: BaseModel, quantity: float | None) -> BaseModel:
    """The line as the pricelist prices a new quantity, counting its other parts."""
    if quantity is None:
        return line
    quantity += sum(
        other.product_uom_id._compute_quantity(
            other.product_uom_qty, line.product_uom_id, round=False
        )
        for other in line._perish_parts() - line
    )
    return unsaved(line, line._perish_values(PRICED_BY) | {"product_uom_qty": quantity})


def _terms(line: BaseModel, listed: BaseModel, part: Part) -> tuple[float, float]:
    """The unit price and discount of a part of the line's own product. Typed ones stay."""
    factors = prices.price_factors(part.line, part.offer)
    if line.state == "sale" and part.line.perish_subtype_id == line.perish_subtype_id:
        factors = {name: line[name] for name in factors}
    keeps_price = line._perish_has_manual_price() or line.qty_invoiced > 0
    price = (line if keeps_price else listed)._perish_price_with(factors)
    return price, (line if line._perish_has_manual_discount() else listed).discount
