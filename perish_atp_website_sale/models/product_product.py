from typing import Any

from odoo import models
from odoo.addons.perish_atp.promising import kits


class ProductProduct(models.Model):
    _inherit = "product.product"

    def _get_max_quantity(
        self, website: models.Model, sale_order: models.Model, **kwargs: Any
    ) -> float | None:
        if (limit := website._perish_limit(self)) is None:
            return super()._get_max_quantity(website, sale_order, **kwargs)
        return limit - sale_order._get_cart_qty(self.id)

    def _is_sold_out(self) -> bool:
        limit = self._perish_shop_limit()
        return super()._is_sold_out() if limit is None else limit <= 0

    def _to_markup_data(self, website: models.Model) -> dict[str, Any]:
        data = super()._to_markup_data(website)
        if offer := website._perish_offer(self):
            data["offers"]["price"] = self.product_tmpl_id._perish_price(self, offer, website)
        return data

    def _perish_is_promised(self) -> bool:
        """Whether order entry, rather than Odoo's free quantity, says what can be sold."""
        if not (self and self.env["perish.subtype"]._any_exist()):
            return False
        product = self.sudo()  # Visitors cannot read bills, nor a combo's unpublished products.
        if product.perish_is_perishable or not product.is_kits:
            return product.perish_is_perishable
        values = {"product_id": self.id, "company_id": self.env.company.id}
        return bool(kits.components_of(product.env["sale.order.line"].new(values)))

    def _perish_shop_limit(self) -> float | None:
        if not self._perish_is_promised():
            return None
        return self.env["website"].get_current_website()._perish_limit(self)
