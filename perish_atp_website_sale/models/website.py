from dataclasses import replace
from typing import Any

from odoo import models
from odoo.addons.website.models import ir_http
from odoo.http import request

from ..offers import Item, ShopOffer, offers


class Website(models.Model):
    _inherit = "website"

    def _get_product_available_qty(self, product: models.Model, **kwargs: Any) -> float:
        limit = self._perish_limit(product)
        return super()._get_product_available_qty(product, **kwargs) if limit is None else limit

    def _perish_limit(
        self, product: models.Model, warehouses: models.Model | None = None
    ) -> float | None:
        """The most that one order can have of the product. None leaves that to Odoo."""
        if not product._perish_is_promised():
            return None
        cart = self._perish_cart()
        return cart._perish_limit(product, warehouses or cart._perish_warehouses())

    def _perish_offer(
        self, product: models.Model, quantity: float = 1, unit: models.Model | None = None
    ) -> ShopOffer | None:
        """What adding the quantity to the cart would give. None if Odoo's own figures apply."""
        if not product._perish_is_promised():
            return None
        cart, quantity = self._perish_cart(), max(quantity, 1)
        product, unit = product.with_env(cart.env), (unit or product.uom_id).with_env(cart.env)
        same = cart._cart_find_product_line(product.id, uom_id=unit.id)[:1]._perish_cart_parts()
        in_cart = same._perish_total()
        items = [
            *(cart.order_line - same)._perish_items().values(),
            Item(product, unit, in_cart + quantity, same[:1].perish_subtype_id),
        ]
        warehouses = cart._perish_warehouses() or [cart.warehouse_id]  # A company may have none.
        found = [offers(cart, warehouse, items)[-1] for warehouse in warehouses]
        best = max(found, key=lambda offer: offer.quantity)
        if best.limit is not None:
            best = replace(best, limit=max(offer.limit or 0 for offer in found), in_cart=in_cart)
        return best.of_last(quantity)

    def _perish_cart(self) -> models.Model:
        """The visitor's cart, or an unsaved one on their terms."""
        website = self.sudo()  # Like Odoo's own cart: visitors cannot read orders or stock.
        orders = website.with_company(website.company_id).env["sale.order"]
        if ir_http.get_request_website() != self:  # A scheduled job, such as the stock emails.
            values = {"partner_id": website.user_id.partner_id.id, "website_id": self.id}
            return orders.new({**values, "company_id": website.company_id.id})
        return orders.browse(request.cart.id) or orders.new(
            website._prepare_sale_order_values(self.env.user.partner_id)
        )
