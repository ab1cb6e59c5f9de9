"""The set-up checklist. Nothing is ticked by hand: each step looks at the current company."""

from datetime import timedelta
from typing import Any

from odoo import api, fields, models
from odoo.exceptions import AccessError, UserError

from ..planning.sidecar import Sidecar, SidecarError

# Each step's code, and the models whose records its user must be allowed to create.
NEEDS = {
    "units": ("res.config.settings",),
    "zone": ("stock.warehouse",),
    "policies": ("perish.price.policy",),
    "product": ("product.product", "perish.subtype"),
    "stock": ("perish.checklist.stock",),
    "promise": ("sale.order",),
    "solver": ("res.config.settings",),
    "source": ("product.supplierinfo",),
    "forecast": ("perish.forecast",),
    "plan": ("perish.run",),
}
PERISHABLE = ("product_tmpl_id.product_variant_ids.perish_is_perishable", "=", True)


class PerishChecklistStep(models.Model):
    _name = "perish.checklist.step"
    _description = "Set-up Step"
    _order = "sequence"

    code = fields.Char(required=True)
    sequence = fields.Integer()
    goal = fields.Selection(
        [("promise", "To your first promise"), ("plan", "To your first plan")],
        required=True,
        group_expand=True,
    )
    name = fields.Char(required=True, translate=True)
    description = fields.Text(translate=True)
    button = fields.Char(translate=True)
    done = fields.Boolean(compute="_compute_done")
    detail = fields.Char(compute="_compute_done")
    allowed = fields.Boolean(compute="_compute_allowed")

    @api.depends_context("company", "lang")
    def _compute_done(self) -> None:
        for step in self:
            # A step is done for everybody, whichever records they may open.
            step.done, step.detail = step.sudo()._state()

    @api.depends_context("uid")
    def _compute_allowed(self) -> None:
        for step in self:
            step.allowed = all(self.env[model].has_access("create") for model in NEEDS[step.code])

    def action_do(self) -> dict[str, Any]:
        """Do the step, or open the form in which it is done."""
        self.ensure_one()
        if not self.allowed:
            raise AccessError(self.env._("You lack the rights for this step."))
        return getattr(self, f"_do_{self.code}")()

    def _state(self) -> tuple[bool, str | bool]:
        """Whether it is done, and what there is to say about it."""
        if self.code == "units":
            return self.env["res.groups"]._is_feature_enabled("uom.group_uom"), False
        if self.code == "zone":
            warehouses = self._warehouses()
            zones = ", ".join(f"{each.name}: {each._perish_zone()}" for each in warehouses)
            return bool(warehouses) and not self._without_zone(), zones
        if self.code == "solver":
            return self._solver_state()
        proofs = self._proofs()[self.code].items()
        return any(self.env[model].search_count(domain, limit=1) for model, domain in proofs), False

    def _proofs(self) -> dict[str, dict[str, list[Any]]]:
        """For each step, the records of which any one shows that it was done."""
        own = ("company_id", "=", self.env.company.id)
        shared = ("company_id", "in", (False, *self.env.company.parent_ids.ids))
        promised = ("perish_state", "in", ("promised", "at_risk"))
        planned = [("kind", "=", "production"), ("quality", "!=", False)]
        return {
            "policies": {"perish.price.policy": [shared]},
            "product": {"perish.subtype": [shared]},
            "stock": {"stock.quant": [own, ("lot_id.perish_subtype_id", "!=", False)]},
            "promise": {"sale.order.line": [own, promised]},
            "source": {
                model: [shared, PERISHABLE] for model in ("product.supplierinfo", "mrp.bom")
            },
            "forecast": {"perish.forecast": [own]},
            "plan": {"perish.run": [own, *planned]},
        }

    def _solver_state(self) -> tuple[bool, str | bool]:
        sidecar = Sidecar(self.env)
        try:
            sidecar.require_ready()
            sidecar.state("checklist")  # There is no such run, but asking takes the token.
        except SidecarError as error:
            return False, bool(sidecar.url) and str(error)
        return True, False

    def _warehouses(self) -> models.Model:
        return self.env["stock.warehouse"].search([("company_id", "=", self.env.company.id)])

    def _without_zone(self) -> models.Model:
        """UTC is what a warehouse gets where nobody's zone is known."""
        return self._warehouses().filtered(
            lambda warehouse: not warehouse.perish_tz_chosen and warehouse._perish_zone() == "UTC"
        )

    def _do_units(self) -> dict[str, Any]:
        self.env.ref("base.group_user")._apply_group(self.env.ref("uom.group_uom"))
        # While writing, Odoo has cached the users' groups as they were.
        self.env["ir.model.access"].call_cache_clearing_methods()
        return {"type": "ir.actions.client", "tag": "reload"}  # The browser has cached its forms.

    def _do_zone(self) -> dict[str, Any]:
        warehouse = (self._without_zone() or self._warehouses())[:1]
        view = self.env.ref("perish_atp.warehouse_zone_form")
        return self._dialog(warehouse, {"default_code": "WH"}, views=[(view.id, "form")])

    def _do_policies(self) -> dict[str, Any]:
        self.env["perish.price.policy"]._add_starters()
        return self._action("action_price_policies")

    def _do_product(self) -> dict[str, Any]:
        return self._action("action_checklist_product")

    def _do_stock(self) -> dict[str, Any]:
        defaults = {"default_product_id": self._product().id}
        return self._dialog(self.env["perish.checklist.stock"], defaults)

    def _do_promise(self) -> dict[str, Any]:
        self._product()
        return self.env["sale.order"]._get_records_action(name=self.name, context={})

    def _do_solver(self) -> dict[str, Any]:
        return self._action("action_settings")

    def _do_source(self) -> dict[str, Any]:
        product = self._product()
        defaults = {"default_product_tmpl_id": product.product_tmpl_id.id}
        if self.env.context.get("perish_make"):
            return self.env["mrp.bom"]._get_records_action(name=self.name, context=defaults)
        defaults |= {"default_price": product.standard_price, "visible_product_tmpl_id": False}
        return self._dialog(self.env["product.supplierinfo"], defaults)

    def _do_forecast(self) -> dict[str, Any]:
        context = {"default_product_id": self._product().id, "search_default_coming": 1}
        # Far enough ahead for a plan to get the goods.
        context["default_date"] = (
            self.env.company._perish_first_warehouse()._perish_today() + timedelta(7)
        )
        return self._action("action_forecasts") | {"context": context}

    def _do_plan(self) -> dict[str, Any]:
        self._product()
        plan = {"kind": "production", "include_purchases": True}
        run = self.env["perish.run"]._create_with_defaults(plan)
        run.action_start()
        return run._get_records_action(context={})

    def _product(self) -> models.Model:
        """The newest perishable one, for the steps that need a product and a warehouse."""
        if not self.env.company._perish_first_warehouse():
            raise UserError(self.env._("First set up a warehouse, with its time zone."))
        [domain] = self._proofs()["product"].values()
        if not (subtype := self.env["perish.subtype"].search(domain, order="id desc", limit=1)):
            raise UserError(self.env._("First add a perishable product."))
        return subtype.product_id

    def _action(self, name: str) -> dict[str, Any]:
        return self.env["ir.actions.act_window"]._for_xml_id(f"perish_atp.{name}")

    def _dialog(self, record: models.Model, context: dict[str, Any], **keys: Any) -> dict[str, Any]:
        return record._get_records_action(name=self.name, target="new", context=context, **keys)
