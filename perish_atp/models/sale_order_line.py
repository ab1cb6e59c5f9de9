"""An order line's perishable fields, its band price, and the events that call order entry."""

from collections.abc import Set
from datetime import date
from typing import Any

from odoo import api, fields, models
from odoo.api import Self
from odoo.exceptions import AccessError, UserError, ValidationError

from ..promising import alerts, order_entry, rotation
from ..promising.allocation import deallocate, price_without_sublot
from ..promising.changes import mark_changed, revalidating
from ..promising.context_flags import flagged, is_flagged
from ..promising.harvests import OF_GOODS, OF_PIN, harvest_of, harvest_values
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
    perish_allowed_source = fields.Selection(NEW_SOURCES, readonly=True, copy=False)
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
    perish_subtype_factor = fields.Float(default=1.0, readonly=True, aggregator=None)
    perish_band_factor = fields.Float(
        "Band", default=1.0, readonly=True, aggregator=None, help="The share of the full price."
    )
    perish_alert_id = fields.Many2one(
        "mail.activity", readonly=True, copy=False, index="btree_not_null", groups="base.group_user"
    )

    @api.depends("product_id")
    def _compute_perish_subtype_id(self) -> None:
        for line in self:
            if line.perish_subtype_id.product_id != line.product_id:
                line.perish_subtype_id = line.product_id._perish_subtypes()[:1]

    @api.depends("perish_subtype_factor", "perish_band_factor")
    def _compute_price_unit(self) -> None:
        super()._compute_price_unit()

    def _get_display_price(self) -> float:
        """Apply the subtype's factor and the price band, as set by `promising/prices.py`."""
        price = super()._get_display_price()
        factor = self.perish_subtype_factor * self.perish_band_factor
        # Rounded only so far that 9.5 × 0.8 is 7.6 to the last digit.
        return price if factor == 1 else round(price * factor, 10)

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
        with revalidating(self.env):
            lines = super().create(vals_list)
            if perishable := lines.filtered("perish_subtype_id"):
                perishable._perish_allocate(reprice=True)
            for line, vals in zip(lines, vals_list, strict=True):
                line._perish_refresh_form_price(vals)
        return lines

    def write(self, vals: dict[str, Any]) -> bool:
        if is_flagged(self.env, "storing"):
            return super().write(vals)
        self._perish_refuse_write(FACTORS & vals.keys())
        vals = self._perish_clean_vals(vals)
        if not vals.keys() & TERMS:
            return super().write(vals)
        with revalidating(self.env):
            before = {line: line._perish_terms() for line in self}
            claimed = {line.id: line.perish_claimed_qty for line in self}
            self._perish_check_change(vals)
            self._perish_mark_released()
            result = super().write(vals)
            for line in self:
                line._perish_after_change(before[line], claimed)
                line._perish_refresh_form_price(vals)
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

    def _perish_after_change(self, before: dict[str, Any], claimed: dict[int, float]) -> None:
        changed = {name for name in TERMS if self[name] != before[name]}
        if not changed or not (self.perish_subtype_id or before["perish_subtype_id"]):
            return
        if (
            changed & {"product_id", "perish_subtype_id", "product_uom_id"}
            or self.product_uom_qty > before["product_uom_qty"]
        ):
            self._perish_store({"perish_allowed_source": False})  # It was allowed for less.
        other_goods = bool(changed & {"product_id", "perish_subtype_id"})
        if other_goods:
            self._perish_store(harvest_values(None))
            if "perish_pinned_date" not in changed:
                self._perish_store(harvest_values(None, OF_PIN))
            if self.perish_state == "at_risk":
                self._perish_store({"perish_state": "unserved"})
        if self.state == "sale" and "product_uom_id" in changed:
            self._action_launch_stock_rule()  # Odoo does so only for a new quantity.
        self._perish_allocate(claimed, reprice=other_goods)
        if changed & {"perish_due_date", "customer_lead"}:
            self._perish_reschedule()

    def _perish_allocate(
        self, claimed: dict[int, float] | None = None, *, reprice: bool = False, keep: bool = False
    ) -> None:
        """Quote or promise the lines again. A quote is always repriced, a promise on request."""
        if is_flagged(self.env, "skip_allocation"):
            return
        to_allocate = self._perish_needing_sublot()
        others = self - to_allocate
        others._perish_release()
        price_without_sublot(others.filtered(lambda o: reprice or o.state in ("draft", "sent")))
        confirmed = to_allocate.filtered(lambda line: line.state == "sale")
        order_entry.quote(to_allocate - confirmed, keep=keep)
        if confirmed := confirmed.filtered(lambda line: line._perish_open_moves()):
            if claimed is None:
                claimed = {line.id: line.perish_claimed_qty for line in confirmed}
            order_entry.amend(confirmed, claimed, reprice=reprice)

    def _perish_release(self) -> None:
        lines = self.filtered(lambda line: line.perish_state != "none")
        lines._perish_mark_released()
        alerts.clear_alert(lines)
        deallocate(lines)

    def _perish_mark_released(self) -> None:
        """Before a claim changes: others may then fit, or what was added for it be given back."""
        for line in self:
            # Odoo cancels an order's deliveries, and so its claims, before the order itself.
            if line.perish_claimed_qty or line.perish_state in ("promised", "at_risk"):
                mark_changed(line.product_id, line.warehouse_id, released=line.perish_harvest_date)

    def _perish_store(self, values: dict[str, Any]) -> None:
        """Write protected fields, skipping unchanged values, which would make Odoo reprice."""
        line = self.sudo()  # Revalidation reaches orders that its user cannot open.
        changed = {
            name: value
            for name, value in values.items()
            if line._fields[name].convert_to_write(line[name], line) != value
        }
        if "perish_warehouse_id" in changed:
            line._perish_mark_released()
        if changed:
            flagged(line, "storing").write(changed)
        reallocated = changed.keys() & {"perish_state", "perish_harvest_date", "perish_ship_date"}
        if reallocated and line.id and line.perish_state == "promised":
            line._perish_mark_overtaken(line.perish_ship_date)

    def _perish_mark_overtaken(self, ships: date) -> None:
        if later := rotation.overtaken_by(self, ships):
            cause = self.env._(
                "%s brings fresher goods on an earlier day, and the customer refuses older ones.",
                self.order_id.name,
            )
            mark_changed(self.product_id, later.warehouse_id, cause=cause)

    def _perish_has_manual_price(self) -> bool:
        return bool(self.currency_id.compare_amounts(self.technical_price_unit, self.price_unit))

    @api.model
    def _perish_with_manual_price(self, vals: dict[str, Any]) -> dict[str, Any]:
        """A price given on creation is a manual one, which no band may replace."""
        product = self.env["product.product"].browse(vals.get("product_id"))
        is_given = "price_unit" in vals and "technical_price_unit" not in vals
        if is_given and product.perish_is_perishable:
            # Odoo takes a price as manual only while the technical one differs from it.
            return {**vals, "technical_price_unit": (vals["price_unit"] or 0) + 1}
        return vals

    def _perish_refresh_form_price(self, vals: dict[str, Any]) -> None:
        """A form sends the price of the sublot that it showed, which may have gone since."""
        from_form = "technical_price_unit" in vals and "perish_band_factor" not in vals
        if from_form and self.perish_subtype_id and self.state != "sale":
            self._compute_price_unit()

    def _perish_split(self, quantities: list[float]) -> Self:
        """The line with the first quantity, and a copy for each other. None is allocated yet."""
        if not quantities:
            return self.browse()
        line = flagged(self, "skip_allocation")
        line.product_uom_qty = quantities[0]
        common = {"order_id": self.order_id.id, "perish_due_date": self.perish_due_date}
        copies = [line.copy({**common, "product_uom_qty": quantity}) for quantity in quantities[1:]]
        return self.union(*copies)
