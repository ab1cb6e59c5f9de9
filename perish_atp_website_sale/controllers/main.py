from typing import Any

from odoo.addons.website_sale.controllers.cart import Cart
from odoo.addons.website_sale.controllers.main import WebsiteSale
from odoo.http import Response, request, route
from odoo.models import BaseModel

from ..offers import last_units


class PerishCart(Cart):
    @route()
    def cart(self, *args: Any, **kwargs: Any) -> Response:
        if request.cart:
            _warn(request.cart._perish_requote(may_move=True))
        return super().cart(*args, **kwargs)

    def _get_cart_notification_information(
        self, order: BaseModel, added_qty_per_line: dict[int, float]
    ) -> dict[str, Any]:
        """What was added may have gone to other harvests, each at its own price."""
        added: dict[int, float] = {}
        for line in order.order_line.filtered(lambda line: line.id in added_qty_per_line):
            parts = line._perish_cart_parts()
            taken = last_units(parts.mapped("product_uom_qty"), added_qty_per_line[line.id])
            added |= {key: n for key, n in zip(parts.ids, taken, strict=True) if n}
        return super()._get_cart_notification_information(order, added)


class PerishCheckout(WebsiteSale):
    @route()
    def shop_payment(self, **post: Any) -> Response:
        notes = request.cart._perish_requote() if request.cart else []
        response = super().shop_payment(**post)
        if response.is_qweb:  # Odoo's own warning would be lost in the folded summary.
            response.qcontext["perish_notes"] = notes
        else:
            _warn(notes)
        return response


def _warn(notes: list[str]) -> None:
    if notes:
        request.cart.shop_warning = "\n".join(filter(None, [request.cart.shop_warning, *notes]))
