from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from odoo import Command, api, fields, models
from odoo.api import Self
from odoo.exceptions import UserError, ValidationError
from odoo.fields import Domain

KINDS = [
    ("holiday", "Holiday"),
    ("promotion", "Promotion"),
    ("closed", "Closed"),
    ("time_off", "Time off"),
    ("adjustment", "Adjustment"),
]
COLORS = {"holiday": 4, "promotion": 10, "closed": 1, "time_off": 2, "adjustment": 5}
SCOPE = frozenset(
    {"date_from", "date_to", "company_id", "warehouse_ids", "product_ids", "category_ids"}
)
# An empty list means "all", so neither archiving nor deleting a record may empty one.
LISTED = {"context": {"active_test": False}, "ondelete": "restrict"}


class PerishCalendarEntry(models.Model):
    """Days on which demand is not as usual."""

    _name = "perish.calendar.entry"
    _description = "Demand Calendar Entry"
    _inherit = ["perish.guard.mixin"]
    _order = "date_from, id"
    _check_company_auto = True
    _perish_owner_fields = frozenset({"company_id"})

    name = fields.Char(required=True)
    active = fields.Boolean("In Force", default=True)
    kind = fields.Selection(
        KINDS,
        required=True,
        default="promotion",
        help="Estimates learn from past holidays and promotions what the next will sell. A closed "
        "day sells nothing. Time off is a holiday, and closed unless the warehouse usually sells "
        "on such days. An adjustment lifts or lowers the forecasts by a percentage.",
    )
    date_from = fields.Date(
        "First Day",
        required=True,
        default=lambda self: self.env.company._perish_first_warehouse()._perish_today(),
    )
    date_to = fields.Date(
        "Last Day",
        required=True,
        compute="_compute_date_to",
        store=True,
        readonly=False,
        precompute=True,
        copy=True,
    )
    percent = fields.Float(
        "Change (%)",
        aggregator=None,
        help="20 lifts the forecasts by a fifth, and -50 halves them.",
    )
    company_id = fields.Many2one(
        "res.company", required=True, index=True, default=lambda self: self.env.company
    )
    warehouse_ids = fields.Many2many(
        "stock.warehouse", string="Warehouses", check_company=True, **LISTED
    )
    product_ids = fields.Many2many(
        "product.product", string="Products", check_company=True, **LISTED
    )
    category_ids = fields.Many2many(
        "product.category",
        string="Categories",
        help="Their products count beside those listed, and so do those of their subcategories.",
        **LISTED,
    )
    country_id = fields.Many2one("res.country", "Public Holiday Of", readonly=True, copy=False)
    leave_id = fields.Many2one(
        "resource.calendar.leaves",
        "Public Time Off",
        readonly=True,
        copy=False,
        ondelete="cascade",
        index="btree_not_null",
    )
    automatic = fields.Boolean(compute="_compute_automatic")
    color = fields.Integer(compute="_compute_color")

    _dates_in_order = models.Constraint(
        "CHECK(date_from <= date_to)", "The last day cannot be before the first."
    )
    _percent_range = models.Constraint(
        "CHECK(percent BETWEEN -100 AND 10000)", "A change lies between -100% and 10,000%."
    )

    @api.depends("date_from")
    def _compute_date_to(self) -> None:
        for entry in self.filtered("date_from"):
            entry.date_to = max(entry.date_from, entry.date_to or entry.date_from)

    @api.depends("country_id", "leave_id")
    def _compute_automatic(self) -> None:
        for entry in self:
            entry.automatic = bool(entry.country_id or entry.leave_id)

    @api.depends("kind")
    def _compute_color(self) -> None:
        for entry in self:
            entry.color = COLORS.get(entry.kind, 0)

    @api.depends("name", "kind", "percent")
    def _compute_display_name(self) -> None:
        for entry in self:
            change = f" {entry.percent:+g}%" if entry.kind == "adjustment" else ""
            entry.display_name = f"{entry.name or ''}{change}"

    @api.constrains("kind")
    def _check_kind(self) -> None:
        for entry in self:
            if entry.automatic and entry.kind in ("promotion", "adjustment"):
                raise ValidationError(
                    self.env._("%s can only be a holiday, time off or closed.", entry.name)
                )

    @api.model
    def default_get(self, fields: list[str]) -> dict[str, Any]:
        """Opened from the list of forecasts, it covers the selected rows."""
        defaults, context = super().default_get(fields), self.env.context
        if context.get("active_model") == "perish.forecast" and context.get("active_ids"):
            rows = self.env["perish.forecast"].browse(context["active_ids"])
            selected = {
                "date_from": min(rows.mapped("date")),
                "date_to": max(rows.mapped("date")),
                "company_id": rows[0].company_id.id,
                "warehouse_ids": [Command.set(rows.warehouse_id.ids)],
                "product_ids": [Command.set(rows.product_id.ids)],
            }
            defaults |= {name: value for name, value in selected.items() if name in fields}
        return defaults

    @api.model_create_multi
    def create(self, vals_list: list[dict[str, Any]]) -> Self:
        entries = super().create(vals_list)
        for entry in entries:
            entry._forecasts()._adjust(add=entry)
        return entries

    def write(self, vals: dict[str, Any]) -> bool:
        if not self.env.su and vals.keys() & {"name", *SCOPE}:
            for entry in self.filtered("automatic"):
                raise UserError(
                    self.env._(
                        "%s comes from the country's holidays or the working calendar. Change its "
                        "kind, or switch it off and add an entry of your own.",
                        entry.name,
                    )
                )
        with self._adjusting():
            return super().write(vals)

    def unlink(self) -> bool:
        """The next run would bring an automatic entry back, so that is only switched off."""
        self.check_access("unlink")
        self.active = False
        deleted: Self = self if self.env.su else self.filtered(lambda entry: not entry.automatic)
        return super(PerishCalendarEntry, deleted).unlink()

    @contextmanager
    def _adjusting(self) -> Iterator[None]:
        """A row that was typed over after the adjustment is no longer linked, and stays so."""
        before = {entry: entry._forecasts() for entry in self}
        yield
        for entry, old in before.items():
            new = entry._forecasts()
            (old - new)._adjust(remove=entry)
            linked = (old & new).filtered(lambda row, entry=entry: entry in row.adjustment_ids)
            (linked | (new - old))._adjust(add=entry)

    def _forecasts(self, domain: Domain = Domain.TRUE) -> models.Model:
        """The forecasts that an adjustment covers. Past days keep the figures that plans had."""
        forecasts = self.env["perish.forecast"]
        if self.kind != "adjustment" or not self.active:
            return forecasts
        own = self.env["stock.warehouse"].search([("company_id", "=", self.company_id.id)])
        domain &= Domain("date", "<=", self.date_to) & Domain.OR(
            Domain("warehouse_id", "=", warehouse.id)
            & Domain("date", ">=", max(self.date_from, warehouse._perish_today()))
            for warehouse in self.warehouse_ids or own
        )
        if self.product_ids or self.category_ids:
            in_category = Domain("product_id.categ_id", "child_of", self.category_ids.ids)
            domain &= Domain("product_id", "in", self.product_ids.ids) | in_category
        return forecasts.search(domain)
