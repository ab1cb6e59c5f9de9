from datetime import date, datetime

from odoo import fields, models
from odoo.tools.misc import DATE_LENGTH

from ..rules.days import add_days, local_day


class StockWarehouse(models.Model):
    _inherit = "stock.warehouse"

    def _perish_zone(self) -> str:
        """The time zone in which freshness is counted, the same for every user."""
        return self.sudo().perish_tz or self._perish_address_zone() or "UTC"

    def _perish_address_zone(self) -> str | None:
        warehouse = self.sudo()  # Only the zone is read from the addresses.
        company = warehouse.company_id or warehouse.env.company
        return warehouse.partner_id.tz or company.partner_id.tz or None

    def _perish_day(self, moment: datetime) -> date:
        return local_day(moment, self._perish_zone())

    def _perish_day_of(self, value: str | date | None) -> date | None:
        """The day of a value given for a Datetime field. A bare date is that day in any zone."""
        if isinstance(value, datetime) or len(str(value)) > DATE_LENGTH:
            return self._perish_day(fields.Datetime.to_datetime(value))
        return fields.Date.to_date(value)

    def _perish_add_days(self, moment: datetime, days: float) -> datetime:
        return add_days(moment, days, self._perish_zone()) if days else moment

    def _perish_today(self) -> date:
        return self._perish_day(fields.Datetime.now())
