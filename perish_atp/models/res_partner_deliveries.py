from odoo import models
from odoo.fields import Domain

from ..promising.changes import revalidating
from ..promising.deliveries import OPEN


class ResPartner(models.Model):
    _inherit = "res.partner"

    def _perish_revalidate_promises(self) -> None:
        """Deliveries with no promise choose their goods again too."""
        theirs = Domain("partner_id", "child_of", self.ids)
        theirs |= Domain("sale_line_id", "any", self._perish_lines_domain())
        perishable = Domain("product_id.perish_is_perishable", "=", True)
        moves = self.env["stock.move"].sudo()  # Everybody's deliveries count.
        cause = self.env._("The customer's terms were changed.")
        with revalidating(self.env):
            moves.search(OPEN & perishable & theirs)._perish_mark_deliveries_changed(cause)
            super()._perish_revalidate_promises()
