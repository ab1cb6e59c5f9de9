from odoo import fields, models

from ..promising import wording

MAX_NAMED = 3


class PerishRunComponent(models.Model):
    """How much of a component a production plan needs, against what is on hand or due."""

    _name = "perish.run.component"
    _description = "Component of a Plan"
    _inherit = ["perish.run.product"]
    _order = "missing_from, product_id, warehouse_id"

    limiting = fields.Boolean(readonly=True)
    needed = fields.Float(digits="Product Unit", readonly=True)
    available = fields.Float(
        "On Hand or Due",
        digits="Product Unit",
        readonly=True,
        help="Less what other orders take. Some of it may come too late, or expire too soon.",
    )
    missing = fields.Float(digits="Product Unit", readonly=True)
    missing_from = fields.Date(readonly=True)

    def _describe(self) -> str:
        named = ", ".join(
            self.env._(
                "%(component)s (%(quantity)s %(unit)s missing from %(day)s)",
                component=row.product_id.name,
                quantity=wording.number(self.env, row.missing),
                unit=row.uom_id.name,
                day=wording.day(self.env, row.missing_from),
            )
            for row in self[:MAX_NAMED]
        )
        if (more := len(self) - MAX_NAMED) > 0:
            return self.env._("%(named)s and %(more)s more", named=named, more=more)
        return named
