"""The subtype, harvest and lots of a move, as a transfer's line and the picking list show them."""

from datetime import date

from odoo import api, fields, models
from odoo.tools import format_date

from ..promising import wording
from ..promising.harvests import harvest_of, label_of
from ..rules.harvest import own_expiry

Label = tuple[models.Model, date | None]


class StockMove(models.Model):
    _inherit = "stock.move"

    perish_contents = fields.Text(
        "Subtype, Harvest and Lot", compute="_compute_perish_contents", groups="base.group_user"
    )
    perish_is_at_risk = fields.Boolean(
        "Promise at Risk", compute="_compute_perish_contents", groups="base.group_user"
    )

    @api.depends(
        "state",
        "product_id",
        "move_line_ids.quantity",
        "move_line_ids.lot_name",
        "move_line_ids.perish_subtype_id",
        "move_line_ids.perish_harvest_date",
        "sale_line_id.perish_harvest_date",
        "sale_line_id.perish_lot_id",
        "sale_line_id.perish_state",
    )
    @api.depends_context("lang")
    def _compute_perish_contents(self) -> None:
        for move in self:
            is_shown = move.perish_is_perishable and move.state != "cancel"
            # The warehouse cannot open the order behind it.
            rows = move.sudo()._perish_content_rows() if is_shown else []
            move.perish_contents = "\n".join(rows) or False
            is_open = bool(rows) and move.state != "done"
            move.perish_is_at_risk = (
                is_open and move.sudo()._origin._perish_promised_line().perish_state == "at_risk"
            )

    def _perish_content_rows(self) -> list[str]:
        """A row for each sublot. A promise comes first, and stays while other goods are typed."""
        lots = self._perish_lot_names()
        if self.state == "done" or (self.state == "draft" and not self.perish_subtype_id):
            return [self._perish_content_row(label, names) for label, names in lots.items()]
        line = self._origin._perish_promised_line()
        if not line.perish_harvest_date:
            lots |= {label: [] for label in self._origin._perish_awaited() if label not in lots}
            return [self._perish_content_row(label, names) for label, names in lots.items()]
        names = lots.pop(label_of(line), None) or line.perish_lot_id.mapped("name")
        promise = self._perish_content_row(label_of(line), names)
        if line.perish_state == "at_risk":
            promise = self.env._("At risk: %s", promise)
        elif lots:
            promise = self.env._("Promised: %s", promise)
        others = [self._perish_content_row(label, names) for label, names in lots.items()]
        return [promise, *(self.env._("Taken: %s", row) for row in others)]

    def _perish_lot_names(self) -> dict[Label, list[str]]:
        """Those of its lines, by sublot. Where there are several, each says its quantity."""
        move_lines = self.move_line_ids.filtered("quantity")
        by_lot = move_lines.grouped(lambda ml: (_label(ml), ml.lot_id.name or ml.lot_name))
        names: dict[Label, list[str]] = {label: [] for label, _name in by_lot}
        for (label, name), lines in by_lot.items():
            if name and len(by_lot) > 1 and self.has_tracking == "lot":
                quantity = wording.number(self.env, sum(lines.mapped("quantity_product_uom")))
                names[label].append(f"{name} ({quantity} {self.product_id.uom_id.name})")
            elif name:
                names[label].append(name)
        return names

    def _perish_awaited(self) -> list[Label]:
        """What a move with no promised harvest has claimed or asked for, and not reserved."""
        if self.state == "assigned" or self._perish_is_new_stock():
            return []
        steps = self.browse(self._rollup_move_origs())._perish_open()
        steps = steps.filtered(lambda step: step.product_id == self.product_id)
        claims = steps.perish_sublot_ids.filtered(
            lambda row: row.warehouse_id == row.move_id.location_id.perish_warehouse_id
        )
        labels: list[Label] = [(row.subtype_id, harvest_of(row)) for row in claims]
        labels += map(label_of, (steps - self).move_line_ids.lot_id._perish_labelled())
        if labels or self.quantity:
            return labels
        return [(self._perish_ordered_subtype(), self.perish_harvest_date)]

    def _perish_content_row(self, label: Label, lot_names: list[str]) -> str:
        env, (subtype, harvested) = self.env, label
        parts = [subtype.name]
        if not subtype and self.state != "done" and self._perish_is_new_stock():
            parts = [env._("Not graded yet")]
        if harvested:
            parts.append(env._("Harvest %s", format_date(env, harvested)))
            if expiry := own_expiry(harvested):
                parts.append(env._("Expires %s", format_date(env, expiry)))
        if len(lot_names) > 1:
            parts.append(env._("Lots %s", ", ".join(lot_names)))
        elif lot_names:
            parts.append(env._("Lot %s", lot_names[0]))
        elif self.state != "done":
            parts.append(env._("No lot yet"))
        return " · ".join(filter(None, parts))


def _label(move_line: models.Model) -> Label:
    """That of its lot, or else the one that its new lot will get."""
    if move_line.lot_id.perish_subtype_id:
        return label_of(move_line.lot_id)
    return move_line.perish_subtype_id, move_line.perish_harvest_date
