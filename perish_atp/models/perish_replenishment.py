"""A replenishment policy: the service that a product must give in one warehouse."""

from datetime import date
from typing import Any

from odoo import api, fields, models
from odoo.exceptions import UserError

from ..planning.base import Json, solver_id
from ..planning.demand import Key
from ..planning.replenishment.sources import BuySource, TransferSource, source_of
from ..promising import wording

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
TARGET_KINDS = [("service_level", "Days in stock"), ("fill_rate", "Demand met")]
# A proposal that was made under other values of these is not applied.
TERMS = (
    "target_kind",
    "target",
    "distribution",
    "shortage",
    "vendor_id",
    "pack_size",
    "min_quantity",
    *WEEKDAYS,
)


class PerishReplenishment(models.Model):
    _name = "perish.replenishment"
    _description = "Replenishment Policy"
    _inherit = ["mail.thread", "mail.activity.mixin", "perish.guard.mixin"]
    _order = "product_id, warehouse_id"
    _rec_name = "product_id"
    _check_company_auto = True
    _perish_owner_fields = frozenset({"warehouse_id"})

    active = fields.Boolean(default=True)
    product_id = fields.Many2one(
        "product.product",
        required=True,
        index=True,
        ondelete="cascade",
        check_company=True,
        domain=[("perish_is_perishable", "=", True)],
    )
    warehouse_id = fields.Many2one(
        "stock.warehouse",
        required=True,
        ondelete="cascade",
        default=lambda self: self.env.company._perish_first_warehouse().id,
    )
    company_id = fields.Many2one(related="warehouse_id.company_id", store=True, precompute=True)
    currency_id = fields.Many2one(related="company_id.currency_id")
    uom_id = fields.Many2one(related="product_id.uom_id")
    target_kind = fields.Selection(
        TARGET_KINDS,
        "Measured As",
        default="service_level",
        required=True,
        tracking=True,
        help="The chance that a day ends with nobody left unserved, or the share of the quantity "
        "asked for that is served at once.",
    )
    target = fields.Float(default=0.95, required=True, aggregator=None, tracking=True)
    distribution = fields.Selection(
        [
            ("normal", "Steady"),
            ("gamma", "Uneven, with peaks"),
            ("poisson", "A few pieces at a time"),
            ("negative_binomial", "A few pieces, with peaks"),
        ],
        "Demand Is",
        default="normal",
        required=True,
        help="Normal, gamma, Poisson or negative binomial. Poisson ignores the forecast's spread. "
        "The others also take the peaks that an estimate has found in past sales.",
    )
    shortage = fields.Selection(
        [("lost", "Buy elsewhere"), ("backlog", "Wait for the next delivery")],
        "Unserved Customers",
        default="lost",
        required=True,
    )
    vendor_id = fields.Many2one(
        "res.partner", check_company=True, help="For goods that are bought."
    )
    order_cost = fields.Monetary(
        "Cost of an Order", help="On top of its setups if it is made, or its vendor's order cost."
    )
    holding_cost = fields.Float(
        "Cost of a Unit a Day",
        digits=(16, 4),
        aggregator=None,
        help="For storage and capital. What goods lose in price by ageing is added to it.",
    )
    pack_size = fields.Float(
        digits="Product Unit", aggregator=None, help="Leave it at zero for the vendor's pack."
    )
    min_quantity = fields.Float(
        "Smallest Order",
        digits="Product Unit",
        aggregator=None,
        help="The vendor's minimum or the block's minimum lot holds in any case.",
    )
    mon = fields.Boolean(default=True)
    tue = fields.Boolean(default=True)
    wed = fields.Boolean(default=True)
    thu = fields.Boolean(default=True)
    fri = fields.Boolean(default=True)
    sat = fields.Boolean(default=True)
    sun = fields.Boolean(default=True)

    # Planners see these without rights to purchasing or to reordering rules.
    source = fields.Char("Comes From", compute="_compute_source", compute_sudo=True)
    problem = fields.Char(compute="_compute_source", compute_sudo=True)
    clash = fields.Char(compute="_compute_clash", compute_sudo=True)

    _place_unique = models.UniqueIndex(
        "(product_id, warehouse_id) WHERE active",
        "This product has a replenishment policy in this warehouse already.",
    )
    _target_range = models.Constraint(
        "CHECK(target >= 0.5 AND target <= 0.999)", "A target lies between 50% and 99.9%."
    )
    _amounts_range = models.Constraint(
        """CHECK(LEAST(order_cost, holding_cost, pack_size, min_quantity) >= 0
                 AND GREATEST(order_cost, holding_cost, pack_size, min_quantity) < 1e9)""",
        "Costs and quantities must be zero or more, and less than a billion.",
    )
    _some_weekday = models.Constraint(
        f"CHECK({' OR '.join(f'{day} IS TRUE' for day in WEEKDAYS)})",
        "Tick at least one day on which orders can be placed.",
    )

    @api.depends("product_id", "warehouse_id", "vendor_id", "pack_size", "min_quantity")
    @api.depends_context("lang")
    def _compute_source(self) -> None:
        self.update({"source": False, "problem": False})
        for policy in self.filtered(lambda policy: policy.product_id and policy.warehouse_id):
            try:
                policy.warehouse_id.sudo(False).check_access("read")  # A form can name any.
                policy.source = policy._describe_source()
            except UserError as error:
                policy.problem = str(error)

    @api.depends("product_id", "warehouse_id", "active")
    @api.depends_context("lang")
    def _compute_clash(self) -> None:
        rules = self._reordering_rules().grouped(lambda rule: (rule.product_id, rule.warehouse_id))
        for policy in self:
            own = policy.active and rules.get((policy.product_id, policy.warehouse_id))
            policy.clash = bool(own) and self.env._(
                "The reordering rule %s orders this product too. Archive one of the two.",
                ", ".join(own.mapped("name")),
            )

    def action_plan(self) -> dict[str, Any]:
        warehouse = self.warehouse_id if len(self.warehouse_id) == 1 else self.warehouse_id.browse()
        return self.env["perish.run"]._start_and_open("replenishment", warehouse)

    def action_view_rules(self) -> dict[str, Any]:
        return self._reordering_rules()._get_records_action(
            name=self.env._("Reordering Rules"), views=[(False, "list")], res_id=False
        )

    @api.model
    def _replenished_keys(self, warehouses: models.Model) -> set[Key]:
        policies = self.search([("warehouse_id", "in", warehouses.ids), ("active", "=", True)])
        return {(policy.product_id, policy.warehouse_id) for policy in policies}

    def _solver_id(self) -> str:
        return solver_id(self.product_id, self.warehouse_id)

    def _terms(self) -> Json:
        return self.read(list(TERMS), load=False)[0]

    def _orders_on(self, day: date) -> bool:
        return self[WEEKDAYS[day.weekday()]]

    def _reordering_rules(self) -> models.Model:
        """Without the suggestions that Odoo's replenishment report generates."""
        return self.env["stock.warehouse.orderpoint"].search(
            [
                ("product_id", "in", self.product_id.ids),
                ("warehouse_id", "in", self.warehouse_id.ids),
                ("active", "=", True),
                "|",
                ("trigger", "=", "auto"),
                ("product_max_qty", ">", 0),
            ]
        )

    def _describe_source(self) -> str:
        env, source = self.env, source_of(self)
        if isinstance(source, BuySource):
            origin = env._("Bought from %s", source.name)
        elif isinstance(source, TransferSource):
            origin = env._("Moved from %s", source.name)
        else:
            origin = env._("Made on %s", source.name)
        parts = [origin, env._("lead time %s d", source.lead_days)]
        if source.pack_size > 1:
            parts.append(env._("packs of %s", wording.number(env, source.pack_size)))
        if source.min_quantity > source.pack_size:
            parts.append(env._("at least %s", wording.number(env, source.min_quantity)))
        return ", ".join(parts)
