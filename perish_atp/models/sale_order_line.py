"""An order line's perishable fields, and the events that call order entry."""

from collections.abc import Set
from typing import Any

from odoo import api, fields, models
from odoo.api import Self
from odoo.exceptions import AccessError, UserError, ValidationError

from ..promising import order_entry
from ..promising.allocation import deallocate, price_without_sublot
from ..promising.changes import revalidating
from ..promising.context_flags import is_flagged
from ..promising.harvests import OF_GOODS, OF_PIN, harvest_of, harvest_values
from ..promising.repricing import repricing
from ..rules.harvest import with_expiry

# What a line asks for. A change to any of these is quoted or promised again.
TERMS = frozenset(
    {
        "product_id",
        "product_uom_id",
        "product_uom_qty",
        "customer_lead",
        "route_ids",
        "warehouse_id",
        "perish_subtype_id",
        "perish_due_date",
        *OF_PIN,
    }
)
# Written only through `_perish_store`.
ALLOCATION_FIELDS = frozenset(
    {
        "perish_state",
        *OF_GOODS,
        "perish_days_left",
        "perish_ship_date",
        "perish_claimed_qty",
        "perish_staged_qty",
        "perish_alert_id",
        "perish_source",
        "perish_allowed_source",
    }
)
# These are copied with the price. Writing one would reprice even a locked order.
FACTORS = frozenset({"perish_subtype_factor", "perish_band_factor"})
NEW_SOURCES = [("make", "To be made"), ("buy", "To be bought")]
EMPTY_VALUES = (None, False, "none")


class SaleOrderLine(models.Model):
    _name = "sale.order.line"
    _inherit = ["sale.order.line", "perish.guard.mixin"]

    perish_subtype_id = fields.Many2one(
        "perish.subtype",
        "Subtype",
        compute="_compute_perish_subtype_id",
        store=True,
        readonly=False,
        precompute=True,
        index="btree_not_null",
        ondelete="restrict",
        domain="[('product_id', '=', product_id)]",
    )
    perish_due_date = fields.Date(
        "Due",
        copy=False,
        help="The day on which this line must reach the customer, if not the order's.",
    )
    perish_pinned_date = fields.Date(
        "Pinned Harvest", copy=False, help="The harvest chosen by hand, kept while it fits."
    )
    perish_pinned_expiry = fields.Date("Pinned Expiry", copy=False)
    perish_state = fields.Selection(
        [
            ("none", "Not perishable"),
            ("quoted", "Quoted"),
            ("promised", "Promised"),
            ("at_risk", "At risk"),
            ("unserved", "No lot"),
        ],
        "Promise",
        default="none",
        readonly=True,
        copy=False,
    )
    perish_harvest_date = fields.Date("Harvest", readonly=True, copy=False)
    perish_own_expiry = fields.Date(
        "Own Expiry", readonly=True, copy=False, help="Set if the sublot has an expiry of its own."
    )
    perish_source = fields.Selection(
        [("confirm", "Draft order"), *NEW_SOURCES],
        "Quoted On",
        readonly=True,
        copy=False,
        help="The supply that confirming the order will firm or add. Empty if it is there.",
    )
    # Chosen in the panel by somebody who may make or buy.
    perish_allowed_source = fields.Selection(
        NEW_SOURCES, "Allowed New Supply", readonly=True, copy=False
    )
    perish_lot_id = fields.Many2one(
        "stock.lot",
        "Lot",
        readonly=True,
        copy=False,
        index="btree_not_null",
        groups="base.group_user",
        help="The promised lot, once it exists. A sublot may have further lots.",
    )
    perish_ship_date = fields.Date("Leaves On", readonly=True, copy=False)
    perish_days_left = fields.Integer(
        "Days Left",
        readonly=True,
        copy=False,
        aggregator=None,
        help="Days of shelf life left on arrival, as guaranteed to the customer.",
    )
    # Copied with the price that they explain, and frozen once the order is confirmed.
    perish_subtype_factor = fields.Float(
        "Subtype's Share of List Price", default=1.0, readonly=True, aggregator=None
    )
    perish_band_factor = fields.Float(
        "Band", default=1.0, readonly=True, aggregator=None, help="The share of the full price."
    )
    perish_alert_id = fields.Many2one(
        "mail.activity",
        "Promise Alert",
        readonly=True,
        copy=False,
        index="btree_not_null",
        groups="base.group_user",
    )

    @api.depends("product_id")
    def _compute_perish_subtype_id(self) -> None:
        for line in self:
            if line.perish_subtype_id.product_id != line.product_id:
                line.perish_subtype_id = line.product_id._perish_subtypes()[:1]

    @api.constrains("product_id", "perish_subtype_id", "product_uom_id")
    def _check_perish_subtype(self) -> None:
        for line in self.filtered("perish_subtype_id"):
            product, unit = line.product_id, line.product_uom_id
            line.perish_subtype_id._check_is_of(product)
            # Odoo would convert between unrelated units without a word.
            if unit not in product.uom_ids and not unit._has_common_reference(product.uom_id):
                raise ValidationError(
                    self.env._(
                        "%(product)s is stocked in %(own)s, and cannot be sold in %(unit)s.",
                        product=product.display_name,
                        own=product.uom_id.name,
                        unit=unit.name,
                    )
                )

    @api.onchange(*(TERMS - {*OF_PIN, "warehouse_id"}))
    def _onchange_perish_terms(self) -> None:
        lines = self.filtered(lambda line: line.state != "sale" or not line._origin)
        to_allocate = lines._perish_needing_sublot()
        deallocate(lines - to_allocate)
        price_without_sublot(lines - to_allocate)
        order_entry.quote(to_allocate)

    @api.model_create_multi
    def create(self, vals_list: list[dict[str, Any]]) -> Self:
        vals_list = [
            self._perish_with_manual_price(self._perish_clean_vals(vals)) for vals in vals_list
        ]
        with revalidating(self.env), repricing(self.env) as repriced:
            lines = super().create(vals_list)
            for line, vals in zip(lines, vals_list, strict=True):
                line._perish_refresh_form_price(vals)
            perishable = lines.filtered("perish_subtype_id")
            if perishable and not is_flagged(self.env, "skip_allocation"):
                perishable._perish_allocate(reprice=True)
                repriced.difference_update(perishable._perish_parts().ids)  # Their first price.
        return lines

    def write(self, vals: dict[str, Any]) -> bool:
        if is_flagged(self.env, "storing"):
            return super().write(vals)
        self._perish_refuse_write(FACTORS & vals.keys())
        vals = self._perish_clean_vals(vals)
        if not vals.keys() & TERMS:
            result = super().write(vals)
            self._perish_refresh_form_price(vals)
            return result
        with revalidating(self.env), repricing(self.env):
            before = {line: line._perish_terms() for line in self}
            claimed = {line.id: line.perish_claimed_qty for line in self}
            self._perish_check_change(vals)
            self._perish_mark_released()
            split = self._perish_parts_repriced_by(vals)
            with split._perish_changing_volume(discount_given="discount" in vals):
                result = super().write(vals)
            self._perish_refresh_form_price(vals)
            for line in self:
                line._perish_after_change(before[line], claimed)
        return result

    def unlink(self) -> bool:
        with revalidating(self.env):
            self._perish_release()
            return super().unlink()

    def action_perish_open_order(self) -> dict[str, Any]:
        return self.order_id._get_records_action()

    def action_perish_open_panel(self) -> dict[str, Any]:
        self.ensure_one()
        return self.env["perish.panel"]._open(self)

    @api.model
    def _perish_clean_vals(self, vals: dict[str, Any]) -> dict[str, Any]:
        """Refuse allocation fields in a caller's values, and turn a lot into a pinned harvest."""
        self._perish_refuse_write(
            {name for name in ALLOCATION_FIELDS & vals.keys() if vals[name] not in EMPTY_VALUES}
        )
        cleaned = {name: value for name, value in vals.items() if name not in ALLOCATION_FIELDS}
        if "perish_pinned_date" in cleaned:
            cleaned.setdefault("perish_pinned_expiry", False)
        if lot := self.env["stock.lot"].browse(cleaned.pop("perish_lot_id", None)):
            if not lot.perish_subtype_id:
                raise UserError(self.env._("Lot %s has no subtype and harvest date.", lot.name))
            cleaned["perish_subtype_id"] = lot.perish_subtype_id.id
            cleaned |= harvest_values(harvest_of(lot), OF_PIN)
        if not cleaned.get("perish_subtype_id", True):
            del cleaned["perish_subtype_id"]  # The product's default one takes its place.
        return cleaned

    @api.model
    def _perish_refuse_write(self, names: Set[str]) -> None:
        if names:
            raise AccessError(
                self.env._("%s is set by promising, and cannot be written.", min(names))
            )

    def _perish_terms(self) -> dict[str, Any]:
        return {name: self[name] for name in TERMS}

    def _perish_is_edited(self) -> bool:
        """In a form: whether the line is new, or a quote that asks for something else now."""
        saved = self._origin
        if not saved:
            return True
        terms = ("product_uom_qty", "product_uom_id", "perish_subtype_id", "perish_due_date")
        return self.state != "sale" and any(self[name] != saved[name] for name in terms)

    def _perish_check_change(self, vals: dict[str, Any]) -> None:
        for line in self.filtered(lambda line: line.state == "sale" and line.perish_harvest_date):
            subtype_id = vals.get("perish_subtype_id", line.perish_subtype_id.id)
            pinned = with_expiry(*(fields.Date.to_date(vals.get(name)) for name in OF_PIN))
            keeps_harvest = pinned in (None, line.perish_harvest_date, harvest_of(line))
            changes_sublot = subtype_id != line.perish_subtype_id.id or not keeps_harvest
            if changes_sublot and line.order_id.locked:
                raise UserError(self.env._("Unlock %s to change its lots.", line.order_id.name))
            if changes_sublot and line._perish_is_picked():
                raise UserError(
                    self.env._(
                        "%s has been picked, so it stays on its lot.", line.product_id.display_name
                    )
                )
