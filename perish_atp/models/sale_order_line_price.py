"""An order line's price: Odoo's, times the two factors that `promising/prices.py` picks."""

import math
from typing import Any

from odoo import api, fields, models
from odoo.tools import float_compare

from ..promising import wording

PRICE_FIELDS = ("price_unit", "technical_price_unit")
# Odoo does not round unit prices. This only makes 9.5 × 0.8 be 7.6 to the last digit.
DIGITS = 10


class SaleOrderLine(models.Model):
    _inherit = "sale.order.line"

    perish_cost_warning = fields.Char(
        "Below Cost", compute="_compute_perish_cost_warning", groups="base.group_user"
    )

    @api.depends("perish_subtype_id", "product_uom_id", "product_uom_qty", "price_subtotal")
    @api.depends_context("lang")
    def _compute_perish_cost_warning(self) -> None:
        for line in self:
            is_priced = line.perish_subtype_id and line.product_uom_id and line.currency_id
            line.perish_cost_warning = bool(is_priced) and wording.cost_warning(
                line, line.product_uom_qty, line.price_subtotal
            )

    @api.depends("perish_subtype_factor", "perish_band_factor")
    def _compute_price_unit(self) -> None:
        super()._compute_price_unit()

    def _get_display_price(self) -> float:
        price, factor = super()._get_display_price(), self._perish_factor()
        return price if factor == 1 else round(price * factor, DIGITS)

    def _perish_factor(self) -> float:
        return self.perish_subtype_factor * self.perish_band_factor

    def _perish_price_with(self, factors: dict[str, float]) -> float:
        """The unit price with other factors. The list price and exchange rate stay as quoted."""
        old, new = self._perish_factor(), math.prod(factors.values())
        if new == old or self._perish_has_manual_price() or self.qty_invoiced > 0:
            return self.price_unit
        if old:
            return round(self.price_unit / old * new, DIGITS)
        trial = self.new(factors, origin=self)
        trial._reset_price_unit()
        return trial.price_unit

    def _perish_price_values(self, factors: dict[str, float]) -> dict[str, float]:
        """The factors to store, with their price. In a form, Odoo computes that."""
        if not self.id or math.prod(factors.values()) == self._perish_factor():
            return factors
        price = self._perish_price_with(factors)
        return factors if price == self.price_unit else factors | dict.fromkeys(PRICE_FIELDS, price)

    def _perish_after_repricing(self) -> None:
        """A hook for bridges: see `promising/repricing.py`. Some lines may have been deleted."""

    def _perish_has_manual_price(self) -> bool:
        price = self.price_unit  # First, as computing it sets the technical price.
        return bool(self.currency_id.compare_amounts(self.technical_price_unit, price))

    def _perish_has_manual_discount(self) -> bool:
        """Whether the discount is not the pricelist's."""
        listed = 0.0
        if self.pricelist_item_id._show_discount():
            line = self.with_company(self.company_id)
            if base := line._get_pricelist_price_before_discount():
                listed = max(100 * (1 - line._get_pricelist_price() / base), 0.0)
        digits = self.env["decimal.precision"].precision_get("Discount")
        return bool(float_compare(self.discount, listed, precision_digits=digits))

    @api.model
    def _perish_with_manual_price(self, vals: dict[str, Any]) -> dict[str, Any]:
        """A price given on creation is a manual one, which no band may replace."""
        product = self.env["product.product"].browse(vals.get("product_id"))
        is_given = "price_unit" in vals and "technical_price_unit" not in vals
        if is_given and product.perish_is_perishable:
            # Odoo takes a price as manual only while the technical one differs from it.
            return {**vals, "technical_price_unit": (vals["price_unit"] or 0) + 1}
        return vals

    def _perish_refresh_form_price(self, vals: dict[str, Any]) -> None:
        """A form sends the price of the sublot that it showed, but not its factors.

        That sublot may have gone since, so the price goes back to that of the stored factors.
        """
        if vals.keys() >= set(PRICE_FIELDS) and "perish_band_factor" not in vals:
            lines = self.filtered(lambda line: line.perish_subtype_id or line._perish_factor() != 1)
            lines._compute_price_unit()
