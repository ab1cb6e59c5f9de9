"""Fits a cart's line to what can be promised: split over harvests, or cut."""

from odoo import models
from odoo.addons.perish_atp.promising import alternatives
from odoo.addons.perish_atp.promising.allocation import allocate
from odoo.addons.perish_atp.promising.harvests import harvest_of
from odoo.api import Self
from odoo.tools import format_amount

from ..offers import Item, in_whole_units, kit_limit, servable


class SaleOrderLine(models.Model):
    _inherit = "sale.order.line"

    product_uom_qty: float  # Odoo's field, declared for mypy.

    def _check_availability(self) -> bool:
        # `_perish_requote` has checked the perishable lines.
        return bool(self._perish_promised()) or super()._check_availability()

    def _perish_can_split(self) -> bool:
        """The cart keeps a combo's items at the combo's quantity."""
        is_in_combo = self.combo_item_id and self.order_id._perish_is_cart()
        return super()._perish_can_split() and not is_in_combo

    def _perish_promised(self) -> Self:
        """The lines that need a sublot, and kits of perishable goods."""
        return self.filtered(lambda n: n.perish_state not in ("none", False) or n._perish_is_kit())

    def _perish_is_kit(self) -> bool:
        product = self.product_id
        return product._perish_is_promised() and not product.perish_is_perishable

    def _perish_cart_parts(self) -> Self:
        """The cart's lines that differ from this one only by harvest, the first added first."""
        if not self._perish_promised():
            return self
        same = self.order_id._cart_find_product_line(
            self.product_id.id,
            uom_id=self.product_uom_id.id,
            linked_line_id=self.linked_line_id.id,
            no_variant_attribute_value_ids=self.product_no_variant_attribute_value_ids.ids,
        ).filtered(
            lambda line: (
                (line.perish_subtype_id, line.perish_due_date, line._perish_is_reward())
                == (self.perish_subtype_id, self.perish_due_date, False)
                and not (line.perish_pinned_date or line._perish_has_manual_price())
            )
        )
        return same.sorted("id") if self in same else self

    def _perish_is_reward(self) -> bool:
        """A promotion's gift, which Odoo would put back if it were taken out."""
        return "reward_id" in self._fields and bool(self.reward_id)

    def _perish_items(self) -> dict[Self, Item]:
        """The cart's items, each under the lines that it is split over."""
        return {
            parts: Item(
                parts.product_id,
                parts.product_uom_id,
                parts._perish_total(),
                parts.perish_subtype_id,
            )
            for parts in (line._perish_cart_parts() for line in self._perish_promised())
            if not parts[0]._perish_is_reward()
        }

    def _perish_total(self) -> float:
        return sum(self.mapped("product_uom_qty"))

    def _perish_mean_factor(self) -> float:
        factors = (line.product_uom_qty * line._perish_factor() for line in self)
        return round(sum(factors) / (self._perish_total() or 1), 6)

    def _perish_is_short(self) -> bool:
        limits = {line: kit_limit(line) for line in self if line._perish_is_kit()}
        return "unserved" in self.mapped("perish_state") or any(
            limit is not None and limit < line.product_uom_qty for line, limit in limits.items()
        )

    def _perish_fit(self, served_before: float = 0) -> Self:
        """Serve an item from as few harvests as possible, or cut it. Returns its lines."""
        harvests = {harvest_of(line) for line in self}
        if len(harvests) == len(self) and not self._perish_is_short():
            return self
        line, total = self[0], self._perish_total()
        self[1:].linked_line_ids.linked_line_id = line
        self[1:].unlink()
        line.product_uom_qty = total
        if line._perish_is_short():
            line._perish_allocate()  # The other parts have left their goods to it.
        if line._perish_is_short():
            return line._perish_split_or_cut(served_before)
        return line._perish_cart_parts()

    def _perish_split_or_cut(self, served_before: float) -> Self:
        if self._perish_is_kit():
            free = [kit_limit(self) or 0]
        else:
            free = servable(alternatives.allocator_for(self), self)
        most = sum(free) if self._perish_can_split() else max(free, default=0)
        if most < served_before < self.product_uom_qty:  # That much was to be made or bought.
            self.product_uom_qty = served_before
            if not self._perish_is_short():
                return self
        if most <= 0:
            self.unlink()
            return self.browse()
        self.product_uom_qty = min(most, self.product_uom_qty)
        if self.perish_state != "unserved":
            return self._perish_cart_parts()
        allocator = alternatives.allocator_for(self)
        allocator.needs[self] = in_whole_units(allocator, self)
        parts = alternatives.split_line(allocator, self)
        for part, offer in parts.items():
            allocate(part, allocator.needs[part], offer, "quoted", reprice=True)
        return self.union(*parts)

    def _perish_describe(self) -> str:
        """Each harvest's quantity, price and days left."""
        return "; ".join(
            self.env._(
                "%(quantity)s %(unit)s at %(price)s (days left: %(days)s)",
                quantity=line._get_displayed_quantity(),
                unit=line.product_uom_id.name,
                price=format_amount(
                    self.env,
                    line._get_cart_display_price() / line.product_uom_qty,
                    line.currency_id,
                ),
                days=line.perish_days_left,
            )
            for line in self
        )
