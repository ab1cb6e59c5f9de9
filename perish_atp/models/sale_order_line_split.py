"""Splits an order line over several sublots. Its parts are still priced and counted as one."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from odoo import fields, models
from odoo.api import Self

from ..promising.context_flags import flagged, is_flagged

# A new quantity would make Odoo compute these again, but the parts add up to the old one.
KEPT_BY_FIRST_PART = ("price_unit", "technical_price_unit", "discount")
# What Odoo's copy leaves out. The cost is there if `sale_margin` is installed.
KEPT_BY_OTHER_PARTS = ("order_id", "linked_line_id", "purchase_price", "perish_due_date")
# What the pricelist's quantity depends on.
VOLUME_FIELDS = frozenset({"product_id", "product_uom_id", "product_uom_qty"})


class SaleOrderLine(models.Model):
    _inherit = "sale.order.line"

    # Not a link to the first part, so that it holds in a duplicated order too.
    perish_split_key = fields.Integer(
        "Split Key",
        readonly=True,
        aggregator=None,
        help="The same on all parts of a line that was split over several harvests.",
    )

    def write(self, vals: dict[str, Any]) -> bool:
        if "product_uom_qty" not in vals or not (whole := self._perish_set_by_total()):
            return super().write(vals)
        rest = dict(vals)
        total = float(rest.pop("product_uom_qty"))
        if rest:
            whole.write(rest)
        if others := self - whole:
            others.write(vals)
        for parts in whole.grouped(lambda line: (line.order_id, line.perish_split_key)).values():
            of_line = parts._perish_parts() if parts.combo_item_id else parts
            for part, quantity in of_line._perish_distribute(total).items():
                flagged(part, "by_part").product_uom_qty = quantity
        return True

    def unlink(self) -> bool:
        with self.filtered("perish_split_key")._perish_changing_volume():
            return super().unlink()

    def _get_pricelist_kwargs(self) -> dict[str, Any]:
        kwargs = super()._get_pricelist_kwargs()
        if self.perish_split_key:
            total = sum(
                part.product_uom_id._compute_quantity(
                    part.product_uom_qty, self.product_uom_id, round=False
                )
                for part in self._perish_parts()
            )
            kwargs["quantity"] = round(total, 6) or 1.0  # Float noise must not miss a minimum.
        return kwargs

    def _perish_parts(self) -> Self:
        """The lines, and the other parts of those that were split."""

        def key(line: Self) -> tuple[Any, ...]:
            return line.order_id._origin, line.product_id, line.perish_split_key

        split = self.filtered("perish_split_key")
        keys = set(map(key, split))
        # While the form edits a line, its order may hold a second, stale copy of it.
        return self | split.order_id.order_line.filtered(
            lambda other: key(other) in keys and other._origin not in self._origin
        )

    def _perish_can_split(self) -> bool:
        """A hook for bridges."""
        return True

    def _perish_substitutes(self) -> models.Model:
        """The products that could take the lines' place, in a unit that converts to theirs."""
        found = self.env["product.product"]
        for line in self:
            product = line.product_id
            # A web shop's order is checked too, and its visitor cannot read substitutes.
            for other in product.sudo().perish_substitute_ids - product:
                is_on_sale = other.active and other.sale_ok and other.perish_is_perishable
                is_ours = not other.company_id or other.company_id in line.company_id.parent_ids
                if is_on_sale and is_ours and other.uom_id._has_common_reference(product.uom_id):
                    found |= other
        return found

    def _perish_split(self, quantities: list[float]) -> Self:
        """The line with the first quantity, and a copy for each other. None is allocated yet."""
        if not quantities:
            return self.browse()
        self._perish_mark_released()
        self._perish_shift_later_lines()
        linked = self.linked_line_id
        name, linked_name = self.name, linked.name
        first = {"product_uom_qty": quantities[0], **self._perish_values(KEPT_BY_FIRST_PART)}
        first["perish_split_key"] = self.perish_split_key or self.id
        line = flagged(self, "skip_allocation")
        flagged(line, "storing").write(first)
        common = {**self._perish_values(KEPT_BY_OTHER_PARTS), "virtual_id": False}
        copies = [line.copy({**common, "product_uom_qty": quantity}) for quantity in quantities[1:]]
        # Odoo rewrites the descriptions at both ends of a new link.
        for each, text in [(linked, linked_name), *((copy, name) for copy in copies)]:
            if each.name != text:
                each.name = text
        parts = self.union(*copies)
        parts.invalidate_recordset(["pricelist_item_id"])
        self.order_id.invalidate_recordset(["order_line"])  # The copies were put at its end.
        return parts

    def _perish_values(self, names: tuple[str, ...]) -> dict[str, Any]:
        known = [self._fields[name] for name in names if name in self._fields]
        return {field.name: field.convert_to_write(self[field.name], self) for field in known}

    def _perish_shift_later_lines(self) -> None:
        """Copies have the line's sequence, so they follow it only if no later line has that too."""
        later = self.order_id.order_line.filtered(
            lambda line: (line.sequence, line.id) > (self.sequence, self.id)
        )
        if self.sequence in later.mapped("sequence"):
            for sequence, lines in later.grouped("sequence").items():
                lines.sequence = sequence + 1

    def _perish_set_by_total(self) -> Self:
        """The parts to which Odoo gives the whole line's quantity: in a combo or the Catalog."""
        if is_flagged(self.env, "storing") or is_flagged(self.env, "by_part"):
            return self.browse()
        parts = self.filtered("perish_split_key")
        return parts if is_flagged(self.env, "catalog") else parts.filtered("combo_item_id")

    def _perish_distribute(self, total: float) -> dict[Self, float]:
        """The changes that make the parts add up to `total`. The last ones grow or shrink."""
        parts = self.sorted(lambda part: (part.sequence, part._origin.id or 0))
        unit = parts[0].product_uom_id
        missing = total - sum(parts.mapped("product_uom_qty"))
        filled = parts.filtered("product_uom_qty") or parts[0]
        changes = {}
        for part in reversed(filled):
            quantity = unit.round(part.product_uom_qty + missing)
            if part != filled[0]:  # For the first, Odoo refuses less than has been delivered.
                quantity = max(quantity, min(part.qty_delivered, part.product_uom_qty))
            if unit.compare(quantity, part.product_uom_qty):
                changes[part] = quantity
                missing -= quantity - part.product_uom_qty
        return changes

    def _perish_parts_repriced_by(self, vals: dict[str, Any]) -> Self:
        """The parts whose volume price these values may change."""
        return self.filtered("perish_split_key") if vals.keys() & VOLUME_FIELDS else self.browse()

    @contextmanager
    def _perish_changing_volume(self, *, discount_given: bool = False) -> Iterator[None]:
        """Price all parts by the quantity that they have after the block. Typed figures stay."""
        parts = self._perish_parts().filtered(lambda part: not part.qty_invoiced)
        listed = parts - self if discount_given else parts
        typed = {part: part.discount for part in listed if part._perish_has_manual_discount()}
        yield
        if not (parts := parts.exists()):
            return
        parts.invalidate_recordset(["pricelist_item_id"])
        parts._compute_price_unit()
        for part in parts & listed:
            if part not in typed:
                part._compute_discount()
            elif part.discount != typed[part]:
                part.discount = typed[part]
