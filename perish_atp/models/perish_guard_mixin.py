from collections.abc import Iterable
from typing import Any

from odoo import api, fields, models
from odoo.api import Self
from odoo.exceptions import AccessError


class PerishGuardMixin(models.AbstractModel):
    """Closes three ways in which Odoo lets a caller write more than a form would.

    - `readonly` binds only the screen. Here, a field that the addon declares read-only, and that
      a copy does not take along, is written under `sudo` or not at all.
    - Anybody can give any field a default, in the context or as a personal one.
    - Record rules judge a record before it is written, not after.
    """

    _name = "perish.guard.mixin"
    _description = "Guard on What Users Write"

    # The fields that decide whose record it is.
    _perish_owner_fields: frozenset[str] = frozenset()

    @api.model
    def default_get(self, fields: list[str]) -> dict[str, Any]:
        guarded = self._perish_guarded(fields)
        defaults = super().default_get([name for name in fields if name not in guarded])
        own = {name: field.default(self) for name, field in guarded.items() if field.default}
        return defaults | own

    @api.model_create_multi
    def create(self, vals_list: list[dict[str, Any]]) -> Self:
        self._perish_check_writable(name for vals in vals_list for name in vals if vals[name])
        return super().create(vals_list)

    def write(self, vals: dict[str, Any]) -> bool:
        self._perish_check_writable(vals)
        result = super().write(vals)
        if vals.keys() & self._perish_owner_fields:
            self.check_access("write")
        return result

    @api.model
    def _perish_guarded(self, names: Iterable[str]) -> dict[str, fields.Field]:
        return {
            field.name: field
            for field in map(self._fields.get, names)
            if field and field._module == "perish_atp" and field.name not in models.MAGIC_COLUMNS
            if field.store and field.readonly and not field.copy
        }

    @api.model
    def _perish_check_writable(self, names: Iterable[str]) -> None:
        if not self.env.su and (guarded := self._perish_guarded(names)):
            raise AccessError(
                self.env._("%s is set by Perish ATP, and cannot be written.", min(guarded))
            )
