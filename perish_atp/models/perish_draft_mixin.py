import hashlib
from collections.abc import Iterator
from datetime import date

from odoo import fields, models
from odoo.api import Self

from ..planning.links import BOUGHT, LINKS, MADE, applied_rows
from ..promising import move_sublots
from ..promising.changes import mark_changed

HarvestKey = tuple[models.Model, models.Model, date]  # Product, warehouse and harvest date.
# By a draft's model, the rows that plan its supply.
PLANNED_IN = {"mrp.production": MADE, "purchase.order": BOUGHT}


class PerishDraftMixin(models.AbstractModel):
    """An order that a run may have drafted, and that a later one replaces unless it is edited."""

    _name = "perish.draft.mixin"
    _description = "Order Drafted by a Run"
    _inherit = ["perish.guard.mixin"]

    # What a person may change on a draft: its own fields, and those of its parts.
    _perish_edited_fields: tuple[str, ...] = ()
    _perish_edited_parts: dict[str, tuple[str, ...]] = {}

    perish_run_id = fields.Many2one(
        "perish.run",
        "Planned By",
        readonly=True,
        copy=False,
        index="btree_not_null",
        groups="base.group_user",
    )
    perish_fingerprint = fields.Char(readonly=True, copy=False, groups=fields.NO_ACCESS)

    def unlink(self) -> bool:
        if self._name in PLANNED_IN:
            self.sudo().filtered("perish_run_id")._perish_mark_lapsed()  # For any user's deletion.
        return super().unlink()

    def _perish_mark_lapsed(self) -> None:
        """A plan that was not carried out on its day stays in the results."""
        model = PLANNED_IN[self._name]
        rows = applied_rows(self.env, model, (LINKS[model], "in", self.ids))
        rows.filtered(lambda row: row.date < row.warehouse_id._perish_today()).lapsed = True

    def _perish_store_fingerprint(self) -> None:
        """Hash the drafts as stored, so that a later edit can be detected."""
        self.env.flush_all()
        for records in (self, *map(self.mapped, self._perish_edited_parts)):
            records.invalidate_recordset()
        self._perish_fetch_edited()
        for draft, digest in [(draft, draft._perish_digest()) for draft in self]:
            if draft.perish_fingerprint != digest:
                draft.perish_fingerprint = digest

    def _perish_untouched(self) -> Self:
        """The drafts that a run made and nobody has edited, unless a quotation holds goods."""
        self._perish_fetch_edited()
        drafts = self.filtered(
            lambda order: (
                order.state == "draft"
                and order.perish_fingerprint
                and order.perish_fingerprint == order._perish_digest()
            )
        )
        if self.env.context.get("perish_keep_plan"):  # To such a purchase plan, these are firm.
            drafts = drafts.filtered(lambda draft: draft.perish_run_id.kind != "production")
        return drafts - self.browse(draft.id for draft, _held in drafts._perish_held())

    def _perish_harvests(self) -> set[HarvestKey]:
        """The goods that the drafts would bring."""
        raise NotImplementedError

    def _perish_may_be_held(self) -> bool:
        return bool(self.perish_run_id) and self.company_id.perish_promise_from != "supply"

    def _perish_held(self) -> Iterator[tuple[Self, HarvestKey]]:
        """Each draft, with each of its harvests that a quotation holds."""
        drafts = self.sudo().filtered(  # Everybody's quotations count.
            lambda order: (
                order.id and order.state in ("draft", "sent") and order._perish_may_be_held()
            )
        )
        holds = [("perish_state", "=", "quoted"), ("perish_claimed_qty", ">", 0)]
        lines = drafts and drafts.env["sale.order.line"].search(holds)
        held = {(line.product_id, line.warehouse_id, line.perish_harvest_date) for line in lines}
        if held:
            move_sublots.update(self.env)
            yield from ((draft, key) for draft in drafts for key in draft._perish_harvests() & held)

    def _perish_mark_held(self) -> None:
        """Call it before a draft changes, so that the holds on its goods are revalidated."""
        for _draft, (product, warehouse, _harvested) in self._perish_held():
            mark_changed(product, warehouse)

    def _perish_fetch_edited(self) -> None:
        """For all at once: `read` would query each record."""
        self.fetch(self._perish_edited_fields)
        for relation, names in self._perish_edited_parts.items():
            self.mapped(relation).fetch(names)

    def _perish_digest(self) -> str:
        def values(record: models.Model, names: tuple[str, ...]) -> str:
            read = record.read(list(names), load=False)[0]
            return repr([round(v, 4) if isinstance(v, float) else v for v in map(read.get, names)])

        parts = [values(self, self._perish_edited_fields)]
        for relation, names in self._perish_edited_parts.items():
            parts += sorted(values(part, names) for part in self[relation])
        return hashlib.sha256("".join(parts).encode()).hexdigest()
