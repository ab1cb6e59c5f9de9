import hashlib
from typing import Self

from odoo import fields, models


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
        """The drafts that a run made and nobody has edited."""
        self._perish_fetch_edited()
        return self.filtered(
            lambda order: (
                order.state == "draft"
                and order.perish_fingerprint
                and order.perish_fingerprint == order._perish_digest()
            )
        )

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
