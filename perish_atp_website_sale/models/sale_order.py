"""Keeps a cart to what can be promised, and tells the customer what has changed."""

from typing import Any

from odoo import fields, models
from odoo.exceptions import ValidationError


class SaleOrder(models.Model):
    _inherit = "sale.order"

    # The mean price factor that the customer last saw, by the id of each item's first line.
    # A login, an address or a store can change it between two visits to the cart.
    perish_shown_factors = fields.Json("Price Factors Shown", readonly=True, copy=False)

    def _cart_add(self, product_id: int, quantity: float = 1.0, **kwargs: Any) -> dict[str, Any]:
        known = self.order_line
        values = super()._cart_add(product_id, quantity, **kwargs)
        line = (self.order_line - known).filtered(lambda line: line.id == values.get("line_id"))
        return self._perish_after_edit(line, values, known.browse())

    def _cart_update_line_quantity(
        self, line_id: int, quantity: float, **kwargs: Any
    ) -> dict[str, Any]:
        line = self.order_line.filtered(lambda line: line.id == line_id)
        parts, combo_items = (
            line._perish_cart_parts(),
            line.linked_line_ids.filtered("combo_item_id"),
        )
        is_ours = combo_items._perish_promised()
        values = super()._cart_update_line_quantity(line_id, quantity, **kwargs)
        if is_ours and values["line_id"]:
            return self._perish_after_combo_edit(line, combo_items, values)
        if len(parts) > 1 and not values.get("line_id"):  # One of several harvests was removed.
            self._perish_note_shown(parts.exists())
        return self._perish_after_edit(line.browse(values.get("line_id") or ()), values, parts)

    def _check_cart_is_ready_to_be_paid(self) -> None:
        # A free order gets here only once the customer has confirmed it.
        if self.amount_total and (notes := self._perish_requote()):
            advice = self.env._("Nothing has been charged. Reload this page to see your order.")
            raise ValidationError("\n".join([*notes, advice]))
        super()._check_cart_is_ready_to_be_paid()

    def _perish_is_cart(self) -> bool:
        return bool(self.website_id and self.state == "draft")

    def _perish_requote(self, *, may_move: bool = False) -> list[str]:
        """Quote the cart again as of now. Returns what the customer must be told."""
        ours = self.order_line.filtered(lambda line: line.product_id._perish_is_promised())
        if not (ours and self._perish_is_cart()) or self._perish_is_agreed_online():
            return []
        for line in ours.filtered(lambda line: not line.perish_subtype_id):
            # The cart may be older than its product's first subtype.
            if subtype := line.product_id._perish_subtypes()[:1]:
                line.perish_subtype_id = subtype
        lines = self.order_line._perish_promised()
        items, shown = list(lines._perish_items()), self.perish_shown_factors or {}
        seen = {parts: shown.get(str(parts[0].id), parts._perish_mean_factor()) for parts in items}
        totals = {parts: parts._perish_total() for parts in items}
        lines._perish_allocate(keep=True)
        notes = []
        for before in items:
            if not (parts := before.exists()[:1]._perish_cart_parts()):
                continue
            combo = parts[0].combo_item_id and parts[0].linked_line_id
            combo_items = combo and combo.linked_line_ids.filtered("combo_item_id")
            if may_move and parts._perish_is_short():
                notes += self._perish_find_warehouse(parts)
            notes += self._perish_fit(parts, totals[before], len(before), seen[before])[1]
            if combo:
                self._perish_align_combo(combo, combo_items)
        if notes:
            self._verify_cart_after_update()
        return notes

    def _perish_after_edit(
        self, line: models.Model, values: dict[str, Any], before: models.Model
    ) -> dict[str, Any]:
        """Fit the line that the customer added or changed, and correct the answer to them."""
        if not line._perish_promised() or line._perish_is_reward():
            return values
        parts, notes = line._perish_cart_parts(), []
        asked, shown = parts._perish_total(), self.perish_shown_factors or {}
        # Among several harvests, any change of quantity changes the mean price.
        seen = shown.get(str(before.id)) if len(before) == 1 else None
        if parts._perish_is_short():
            notes = self._perish_find_warehouse(parts)
        after, changes = self._perish_fit(
            line._perish_cart_parts(), asked, len(before), seen, asked - values["added_qty"]
        )
        if not self.env.context.get("skip_cart_verification"):
            self._verify_cart_after_update()
        cut = asked - after._perish_total()
        warning = "\n".join(filter(None, [values["warning"], *notes, *changes]))
        if cut > 0:  # Where Odoo leaves its own, for a repeated order to show.
            (after[:1] or self).shop_warning = warning
        return values | {
            "line_id": (line & after or after[:1]).id,
            "added_qty": values["added_qty"] - cut,
            "quantity": max(values["quantity"] - cut, 0),
            "warning": warning,
        }

    def _perish_fit(
        self,
        parts: models.Model,
        asked: float,
        count: int,
        seen: float | None,
        served_before: float = 0,
    ) -> tuple[models.Model, list[str]]:
        """Fit an item that the customer last saw on `count` lines, at the factor `seen`."""
        env, name, unit = self.env, parts[0].name_short, parts.product_uom_id.name
        parts, notes = parts._perish_fit(served_before), []
        if not parts:
            return parts, [env._("%s is not available, so it is not in your cart.", name)]
        if is_cut := parts.product_uom_id.compare(parts._perish_total(), asked) < 0:
            notes.append(
                env._(
                    "Only %(quantity)s %(unit)s of %(product)s can be promised, so your cart "
                    "has that much.",
                    quantity=f"{parts._perish_total():.10g}",
                    unit=unit,
                    product=name,
                )
            )
        words = {"product": name, "parts": parts._perish_describe()}
        if len(parts) > max(count, 1):
            notes.append(env._("%(product)s comes from several harvests: %(parts)s.", **words))
        elif is_cut and count > 1 and seen is not None:  # A cut changes the mean price by itself.
            notes.append(env._("Of %(product)s you now get %(parts)s.", **words))
        elif seen is not None and seen != parts._perish_mean_factor():
            text = env._(
                "The price of %(product)s has changed with its freshness: %(parts)s.", **words
            )
            notes.append(text)
        self._perish_note_shown(parts)
        return parts, notes

    def _perish_note_shown(self, parts: models.Model) -> None:
        shown = self.perish_shown_factors or {}
        key, factor = str(min(parts.ids)), parts._perish_mean_factor()
        if shown.get(key) != factor:
            self.sudo().perish_shown_factors = {**shown, key: factor}  # Nobody may write it.

    def _perish_after_combo_edit(
        self, combo: models.Model, items: models.Model, values: dict[str, Any]
    ) -> dict[str, Any]:
        name, quantity = combo.name_short, self._perish_align_combo(combo, items)
        if not (cut := values["quantity"] - quantity):
            return values
        self._verify_cart_after_update()
        warning = self.env._(
            "Only %(quantity)s of %(product)s can be promised, so your cart has that much.",
            quantity=f"{quantity:.10g}",
            product=name,
        )
        added = values["added_qty"] - cut
        return values | {"quantity": quantity, "added_qty": added, "warning": warning}

    def _perish_align_combo(self, combo: models.Model, items: models.Model) -> float:
        """Cut a combo to its shortest item. Returns its quantity."""
        if items.exists() != items:
            combo.unlink()
            return 0
        quantity = min(items.mapped("product_uom_qty"))
        (combo | items).filtered(lambda n: n.product_uom_qty > quantity).product_uom_qty = quantity
        return quantity
