"""The Catalog shows the parts of a split line as one line."""

from typing import Any

from odoo import models


class SaleOrderLine(models.Model):
    _inherit = "sale.order.line"

    def _get_product_catalog_lines_data(self, **kwargs: Any) -> dict[str, Any]:
        data = super()._get_product_catalog_lines_data(**kwargs)
        if self._perish_are_one_line():
            data |= {
                "quantity": self.product_uom_id.round(sum(self.mapped("product_uom_qty"))),
                "price": self._get_discounted_price(),
                "readOnly": self.order_id._is_readonly() or bool(self.combo_item_id),
                "uomDisplayName": self.product_uom_id.display_name,
            }
        return data

    def _get_discounted_price(self) -> float:
        """For several parts, the mean by quantity."""
        if not self._perish_are_one_line():
            return super()._get_discounted_price()
        if not (quantity := sum(self.mapped("product_uom_qty"))):
            return self[0]._get_discounted_price()
        return sum(part._get_discounted_price() * part.product_uom_qty for part in self) / quantity

    def _perish_are_one_line(self) -> bool:
        """Whether these are several parts of one line, in one unit."""
        if len(self) < 2 or len(self.product_uom_id) > 1:
            return False
        keys = set(self.mapped("perish_split_key"))
        return len(keys) == 1 and all(keys)
