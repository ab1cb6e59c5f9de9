"""How a warehouse gets its time zone, and what is dated again when that changes."""

from typing import Any

from markupsafe import Markup
from odoo import api, fields, models
from odoo.addons.base.models.res_partner import _tz_get
from odoo.api import Self

from ..promising.changes import mark_changed
from ..promising.move_sublots import mark_stale, updating
from ..promising.needs import due_day
from ..rules.days import start_of
from .perish_run_dispatch import WARNING


class StockWarehouse(models.Model):
    _inherit = "stock.warehouse"

    perish_tz = fields.Selection(
        _tz_get,
        "Time Zone",
        # The superuser is archived, and has no zone of its own.
        default=lambda self: self.env.user.filtered("active").tz or self.env.context.get("tz"),
        help="Harvest dates, due dates and days left are counted by the calendar of this zone, "
        "for every user.",
    )
    # Until then, it follows the address's zone.
    perish_tz_chosen = fields.Boolean("Time Zone Confirmed", copy=False)
    perish_tz_activity_id = fields.Many2one(
        "mail.activity", "Time Zone Reminder", copy=False, groups=fields.NO_ACCESS
    )

    @api.model_create_multi
    def create(self, vals_list: list[dict[str, Any]]) -> Self:
        # Not written afterwards: under `sudo`, Odoo's write caches other companies' warehouses.
        return super().create([self._perish_with_zone(vals) for vals in vals_list])

    def write(self, vals: dict[str, Any]) -> bool:
        if "perish_tz" not in vals:
            result = super().write(vals)
            if vals.get("partner_id"):
                self.sudo().filtered("partner_id.tz")._perish_follow_address()
            return result
        rest = {**vals, "perish_tz_chosen": bool(vals["perish_tz"])}
        zone = rest.pop("perish_tz")
        result = super().write(rest)
        # Whoever may edit the warehouse need not have access to its orders.
        for warehouse in self.sudo():
            warehouse._perish_set_zone(zone or warehouse._perish_address_zone() or "UTC")
        return result

    def action_perish_confirm_zone(self) -> None:
        """A form writes only what has changed, so keeping the zone shown needs a button."""
        self.ensure_one()
        self.perish_tz = self._perish_zone()

    @api.model
    def _perish_with_zone(self, vals: dict[str, Any]) -> dict[str, Any]:
        """The zone given, or else that of its own address, its creator or its company."""
        if vals.get("perish_tz"):
            return {**vals, "perish_tz_chosen": True}
        company = (self.env.company.browse(vals.get("company_id")) or self.env.company).sudo()
        address = company.partner_id.browse(vals.get("partner_id")) - company.partner_id
        zone = address.tz or self.default_get(["perish_tz"]).get("perish_tz")
        zone = zone or company.partner_id.tz or "UTC"
        return {**vals, "perish_tz": zone, "perish_tz_chosen": False}

    def _perish_follow_address(self) -> None:
        for warehouse in self.filtered(lambda warehouse: not warehouse.perish_tz_chosen):
            warehouse._perish_set_zone(warehouse._perish_address_zone() or "UTC")

    def _perish_adopt_zone(self, guess: str | None = None) -> None:
        """For a warehouse that is older than its field. With no zone known, somebody must look."""
        zone = self._perish_address_zone() or guess
        self._perish_set_zone(zone or "UTC")
        if not zone and self.active:
            self._perish_ask_for_zone()

    def _perish_ask_for_zone(self) -> None:
        administrators = self._perish_administrators()
        user = administrators.filtered(lambda user: self.company_id in user.company_ids)[:1]
        if not (user := user or administrators[:1]):
            return
        env = self.with_context(lang=user.lang, mail_activity_quick_update=True).env
        text = env._(
            "Perish ATP counts this warehouse's days in UTC, because no time zone was ever set "
            "for it. Choose the Time Zone on its form, or mark this as done if UTC is right."
        )
        link = f"/odoo/stock.warehouse/{self.id}"
        # A warehouse has no chatter, so the activity stands alone.
        self.perish_tz_activity_id = env["mail.activity"].create(
            {
                "activity_type_id": env.ref(WARNING).id,
                "summary": env._("Set the time zone of %s", self.name),
                "note": Markup('<p>%s</p><p><a href="%s">%s</a></p>') % (text, link, self.name),
                "user_id": user.id,
            }
        )

    def _perish_administrators(self) -> models.Model:
        return self.env.ref("base.group_system").all_user_ids.filtered("active").sorted("id")

    def _perish_set_zone(self, zone: str) -> None:
        old = self._perish_zone()
        self.perish_tz_activity_id.unlink()
        if zone == old:
            if not self.perish_tz:
                super().write({"perish_tz": zone})
            return
        env = self.company_id._perish_supply_env()
        warehouse = self.with_env(env)
        is_open = ["|", ("perish_claimed_qty", ">", 0), ("perish_state", "=", "quoted")]
        lines = env["sale.order.line"].search([("warehouse_id", "=", self.id), *is_open])
        was_due = {line: due_day(line, warehouse) for line in lines.filtered("perish_ship_date")}
        products = env["product.product"].search([("perish_is_perishable", "=", True)])
        with updating(env):
            super().write({"perish_tz": zone})
            warehouse._perish_current_lots()._perish_redate()
            warehouse._perish_redate_supply()
            for line, day in was_due.items():
                line._perish_redate(day)
            mark_stale(products)
            cause = env._("The time zone of %s was changed.", self.name)
            mark_changed(products, warehouse, cause=cause)
        if self == env.ref("base.user_root").company_id._perish_first_warehouse():
            env["perish.run"]._move_nights(old, zone)

    def _perish_current_lots(self) -> models.Model:
        """Those in stock or still good. The others keep the dates that they had."""
        return self.env["stock.lot"].search(
            [
                ("product_id.perish_is_perishable", "=", True),
                ("company_id", "in", (False, *self.company_id.parent_ids.ids)),
                "|",
                ("expiration_date", ">=", start_of(self._perish_today(), self._perish_zone())),
                ("quant_ids", "any", [("warehouse_id", "=", self.id), ("quantity", "!=", 0)]),
            ]
        )

    def _perish_redate_supply(self) -> None:
        """A harvest date that nobody has typed follows the day of arrival."""
        untyped = [("perish_harvest_date", "!=", False), ("perish_harvest_typed", "=", False)]
        is_open = [("state", "not in", ("draft", "done", "cancel"))]
        here = [("picking_type_id.warehouse_id", "=", self.id), *is_open]
        bought = [("move_ids", "any", here)]
        for supplies in (
            self.env["mrp.production"].search([*untyped, *here]),
            self.env["purchase.order.line"].search([*untyped, *bought]),
        ):
            self.env.add_to_compute(supplies._fields["perish_harvest_date"], supplies)
            supplies._perish_mark_changed(self.env._("The time zone of %s was changed.", self.name))
