from odoo import api, fields, models
from odoo.exceptions import ValidationError

MIN_DAILY_MARKDOWN = 0.002  # Even at one price, fresher goods are the better ones.


class ProductProduct(models.Model):
    _name = "product.product"
    _inherit = ["product.product", "perish.guard.mixin"]

    perish_subtype_ids = fields.One2many(
        "perish.subtype",
        "product_id",
        string="Subtypes",
        context={"active_test": True},
        groups="base.group_user",
    )
    perish_all_subtype_ids = fields.One2many(
        "perish.subtype",
        "product_id",
        string="Subtypes, Archived Included",
        context={"active_test": False},
        groups="base.group_user",
    )
    perish_is_perishable = fields.Boolean(
        "Perishable", compute="_compute_perish_is_perishable", store=True
    )

    @api.depends("perish_all_subtype_ids.active")
    def _compute_perish_is_perishable(self) -> None:
        for product in self:
            product.perish_is_perishable = any(product.perish_all_subtype_ids.mapped("active"))

    def _perish_subtypes(self) -> models.Model:
        """The subtypes on sale, the default one first."""
        # A web shop's visitor orders goods too, and cannot read subtypes.
        return self.sudo().perish_subtype_ids.sorted(lambda subtype: (subtype.sequence, subtype.id))

    def _perish_usual_shares(self) -> dict[models.Model, float]:
        subtypes = self._perish_subtypes()
        shares = {subtype: subtype.share for subtype in subtypes if subtype.share}
        return shares or dict.fromkeys(subtypes[:1], 1.0)

    def _perish_mean(self, name: str) -> float:
        """A field of the subtypes, weighted by their usual shares."""
        shares = self._perish_usual_shares()
        return sum(s[name] * share for s, share in shares.items()) / sum(shares.values())

    def _perish_list_price(self) -> float:
        """In the current company's currency. A shared product's own is the main company's."""
        company = self.env.company
        return self.currency_id._convert(self.lst_price, company.currency_id, company, round=False)

    def _perish_mean_price(self) -> float:
        return self._perish_list_price() * self._perish_mean("price_factor")

    def _perish_last_age(self) -> int:
        """The greatest age at which all of its usual subtypes still sell."""
        return min(subtype.last_sellable_age for subtype in self._perish_usual_shares())

    def _perish_daily_markdown(self) -> float:
        """What a unit loses in price by waiting a day, going by its main subtype's bands."""
        shares = self._perish_usual_shares()
        life = max(shares, key=shares.__getitem__)._life()
        return self._perish_mean_price() * max(life.daily_markdown(), MIN_DAILY_MARKDOWN)

    def _perish_check_not_kit(self) -> None:
        """A shared product may still be a kit in another company, which sells its components."""
        bills = self.env["mrp.bom"].sudo()  # Whoever adds a subtype need not read bills.
        for product in self.filtered("perish_is_perishable"):
            company = product.company_id or self.env.company
            if bills._bom_find(product, company_id=company.id, bom_type="phantom")[product]:
                raise ValidationError(
                    self.env._(
                        "%s cannot both be a kit and have a subtype. A kit has no stock of its "
                        "own: give its components the subtypes.",
                        product.display_name,
                    )
                )

    def _perish_set_up(self) -> None:
        """Track the products by lot and expiry, and count their open orders as supply."""
        for template in self.product_tmpl_id:
            if template.tracking == "none":
                template.write({"is_storable": True, "tracking": "lot"})
            if not template.use_expiration_date:
                template.use_expiration_date = True
        self.env["stock.move.line"]._perish_clear_default_expiry(self)
        for model in ("mrp.production", "purchase.order.line"):
            supplies = self.env[model].search(
                [
                    ("product_id", "in", self.ids),
                    ("state", "not in", ("done", "cancel")),
                    ("perish_share_ids", "=", False),
                ]
            )
            supplies.invalidate_recordset(["perish_is_perishable"])
            for name in ("perish_share_ids", "perish_harvest_date"):
                self.env.add_to_compute(supplies._fields[name], supplies)
            supplies.flush_recordset()
