"""Where a cart's goods come from, and how much of them it can have."""

from math import floor
from typing import Any

from odoo import models
from odoo.addons.perish_atp.promising import kits
from odoo.addons.perish_atp.rules.sublot import TOLERANCE

from ..offers import Item, offers


class SaleOrder(models.Model):
    _inherit = "sale.order"

    def _compute_user_id(self) -> None:
        """Keep the cart's warehouse when checkout assigns a salesperson who has another."""
        is_checkout = self.env.context.get("force_user_recomputation")
        quoted = self.filtered(
            lambda order: is_checkout and order.order_line._perish_promised() and order.warehouse_id
        )
        with self.env.protecting([self._fields["warehouse_id"]], quoted):
            super()._compute_user_id()

    def _verify_updated_quantity(
        self, order_line: models.Model, product_id: int, new_qty: float, uom_id: int, **kwargs: Any
    ) -> tuple[float, str]:
        """Perishable goods are checked once they are on their line, by `_perish_fit`."""
        product = self.env["product.product"].browse(product_id)
        if self._perish_limit(product, self.warehouse_id) is not None:
            unit = self.env["uom.uom"].browse(uom_id)
            return self._perish_leave_for_kits(order_line, product, new_qty, unit)
        return super()._verify_updated_quantity(order_line, product_id, new_qty, uom_id, **kwargs)

    def _get_free_qty(self, product: models.Model) -> float:
        limit = self._perish_limit(product, self._perish_warehouses())
        return super()._get_free_qty(product) if limit is None else limit

    def _perish_warehouses(self) -> models.Model:
        """Those that could serve the cart, its own first."""
        return self.warehouse_id._origin

    def _perish_find_warehouse(self, lines: models.Model) -> list[str]:
        """Move the cart to a warehouse that serves more of a short item, if any, and say so."""
        return []

    def _perish_limit(self, product: models.Model, warehouses: models.Model) -> float | None:
        """The most that the cart could have of the product alone. None leaves that to Odoo."""
        if not product._perish_is_promised():
            return None
        product = product.with_env(self.env)
        items = [Item(product, product.uom_id, 1)]
        limits = [offers(self, warehouse, items)[0].limit for warehouse in warehouses]
        known = [limit for limit in limits if limit is not None]
        return max(known, default=None) if len(known) == len(limits) else None

    def _get_unavailable_quantity_from_kits(self, product: models.Model) -> float:
        if product._perish_is_promised() and not product.sudo().perish_is_perishable:
            return 0  # Our figure for a kit already allows for the cart's other lines.
        return super()._get_unavailable_quantity_from_kits(product)

    def _perish_leave_for_kits(
        self, line: models.Model, product: models.Model, quantity: float, unit: models.Model
    ) -> tuple[float, str]:
        """A quote ignores the order's kits, which must not lose their goods to a later line."""
        in_kits = sum(
            kits.components_of(other).get(product, 0.0) * other.product_uom_qty
            for other in self.order_line
        )
        if not in_kits or quantity <= line.product_uom_qty:
            return quantity, ""
        items = [Item(product, product.uom_id, 1, each) for each in product._perish_subtypes()]
        free = sum(offer.limit or 0 for offer in offers(self, self.warehouse_id, items))
        free -= in_kits + self._get_cart_qty(product.id)
        more = floor(product.uom_id._compute_quantity(free, unit, round=False) + TOLERANCE)
        if quantity <= (most := line.product_uom_qty + max(more, 0)):
            return quantity, ""
        return most, self.env._(
            "No more of %s can be promised beside what the other items in your cart contain.",
            product.with_context(display_default_code=False).display_name,
        )
