"""The order lines that lack their goods."""

from abc import abstractmethod
from datetime import date

from odoo.fields import Domain
from odoo.models import BaseModel
from odoo.tools import SQL

from ...promising import wording
from ...promising.atp_query import TO_SHIP
from ...rules.days import start_of
from .card import MAX_ITEMS, Action, Card, Item, Summary

# The largest lines, each with the count and value of all. The rate is that of the order's date.
LARGEST = """
    SELECT line.id, value, COUNT(*) OVER (), SUM(value) OVER (),
           COUNT(*) FILTER (WHERE line.state != 'sale') OVER ()
      FROM sale_order_line line
      JOIN sale_order sale ON sale.id = line.order_id,
           CAST(%s / COALESCE(NULLIF(sale.currency_rate, 0), 1) AS float) AS value
     WHERE line.id IN %s
  ORDER BY value DESC, line.id
     LIMIT %s
"""


class Lines(Card):
    model = "sale.order.line"

    @abstractmethod
    def _domain(self) -> Domain: ...

    @abstractmethod
    def _all_well(self) -> str: ...

    def summary(self) -> Summary:
        env, lines = self.env, self.env[self.model]
        lines.flush_model(["state", "order_id"])
        env["sale.order"].flush_model(["currency_rate"])
        value = lines._field_to_sql("line", "perish_open_value")
        found = lines._search(self._domain())
        rows = env.execute_query(SQL(LARGEST, value, found.subselect(), MAX_ITEMS))
        if not rows:
            return Summary(env._("All Promises"), self._all_well())
        count, total, quoted = rows[0][2:]
        largest = lines.browse(row[0] for row in rows)
        return Summary(
            env._("Review Lines"),
            env._("%s on quotations", quoted) if quoted else "",
            count,
            total,
            env._("still to deliver"),
            [self._line(line, row[1]) for line, row in zip(largest, rows, strict=True)],
        )

    def action(self, title: str) -> Action:
        if not self.env[self.model].search_count(self._domain(), limit=1):
            return self._screen("action_promises")
        return self._narrowed("action_promises", title, list(self._domain()))

    def _line(self, line: BaseModel, value: float) -> Item:
        rest = max(line.product_uom_qty - line.qty_delivered, 0)
        details = [
            f"{self._quantity(rest, line.product_uom_id)} {line.product_id.name}",
            self.env._("leaves %s", wording.day(self.env, line.perish_ship_date)),
        ]
        name = f"{line.order_id.name} · {line.order_partner_id.sudo().display_name}"
        return self._item(line.order_id, name, details, value)

    def _in_state(self, state: str) -> Domain:
        return Domain("company_id", "=", self.company.id) & Domain("perish_state", "=", state)

    def _today(self) -> date:
        today: date = self.company._perish_first_warehouse()._perish_today()
        return today


class AtRisk(Lines):
    def _domain(self) -> Domain:
        return self._in_state("at_risk") & Domain("state", "=", "sale") & TO_SHIP

    def _all_well(self) -> str:
        due = self._in_state("promised") & Domain("perish_ship_date", "<=", self._today()) & TO_SHIP
        if count := self.env[self.model].search_count(due):
            return str(self.env._("No promise is at risk. Lines to ship by today: %s.", count))
        return str(self.env._("No promise is at risk."))


class NoLot(Lines):
    def _domain(self) -> Domain:
        """Confirmed lines with a delivery open, and quotations that can still be accepted."""
        today, zone = self._today(), self.company._perish_first_warehouse()._perish_zone()
        is_open = [("state", "not in", ("done", "cancel"))]
        confirmed = Domain("state", "=", "sale") & Domain("move_ids", "any", is_open)
        acceptable = Domain("state", "in", ("draft", "sent"))
        for name, first in (("validity_date", today), ("commitment_date", start_of(today, zone))):
            acceptable &= Domain(name, "=", False) | Domain(name, ">=", str(first))
        quoted = Domain("order_id", "any", list(acceptable))
        return self._in_state("unserved") & (confirmed | quoted)

    def _all_well(self) -> str:
        return str(self.env._("No order or quotation is waiting for goods."))
