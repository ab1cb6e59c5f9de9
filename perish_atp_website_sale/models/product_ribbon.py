from typing import Any

from odoo import models


class ProductRibbon(models.Model):
    _inherit = "product.ribbon"

    def _is_applicable_for(self, product: models.Model, price_data: dict[str, Any]) -> bool:
        if self.assign == "out_of_stock" and product and product._perish_is_promised():
            return product._is_sold_out()
        return super()._is_applicable_for(product, price_data)
