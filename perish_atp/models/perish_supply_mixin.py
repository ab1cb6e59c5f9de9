from datetime import date, datetime, timedelta
from typing import Any

from odoo import Command, api, fields, models
from odoo.api import Self
from odoo.exceptions import UserError

from ..promising.changes import mark_changed, revalidating
from ..promising.context_flags import flagged
from ..promising.move_sublots import mark_stale


class PerishSupplyMixin(models.AbstractModel):
    """Planned supply: an order for goods with an expected harvest date and subtype shares."""

    _name = "perish.supply.mixin"
    _description = "Planned Perishable Supply"

    # The fields whose change can move or shrink the supply.
    _perish_supply_fields: frozenset[str] = frozenset()

    perish_share_ids: models.Model  # Each kind of order declares it, with its own inverse.

    perish_is_perishable = fields.Boolean("Perishable", compute="_compute_perish_is_perishable")
    perish_harvest_date = fields.Date(
        "Harvest Date",
        compute="_compute_perish_harvest_date",
        inverse="_inverse_perish_harvest_date",
        store=True,
        copy=False,
        help="The day on which the goods start to age. It follows the order's date until you "
        "type another.",
    )
    perish_harvest_typed = fields.Boolean("Harvest Date Was Typed", copy=False)
    perish_subtype_id = fields.Many2one(
        "perish.subtype",
        "Subtype",
        compute="_compute_perish_subtype_id",
        inverse="_inverse_perish_subtype_id",
        domain="[('product_id', '=', product_id)]",
        groups="base.group_user",
        help="Empty when the goods are expected to grade into several subtypes.",
    )

    def _perish_warehouse(self) -> models.Model:
        raise NotImplementedError

    def _perish_arrival(self) -> datetime | None:
        raise NotImplementedError

    def _perish_name(self) -> str:
        raise NotImplementedError

    @api.depends("product_id")
    def _compute_perish_is_perishable(self) -> None:
        for supply in self:
            supply.perish_is_perishable = supply.product_id.perish_is_perishable

    @api.depends("product_id")
    def _compute_perish_harvest_date(self) -> None:
        for supply in self:
            if not supply.product_id.perish_is_perishable:
                supply.perish_harvest_date = False
            elif not (supply.perish_harvest_typed and supply.perish_harvest_date):
                supply.perish_harvest_date = supply._perish_usual_harvest(supply._perish_arrival())
            elif (latest := supply._perish_latest_harvest()) < supply.perish_harvest_date:
                supply.perish_harvest_date = latest

    @api.onchange("perish_harvest_date")
    def _inverse_perish_harvest_date(self) -> None:
        for supply in self.filtered("perish_is_perishable"):
            usual = supply._perish_usual_harvest(supply._perish_arrival())
            harvested = min(supply.perish_harvest_date or usual, supply._perish_latest_harvest())
            supply.perish_harvest_typed = harvested != usual
            if supply.perish_harvest_date != harvested:
                supply.perish_harvest_date = harvested

    @api.depends("product_id")
    def _compute_perish_share_ids(self) -> None:
        for supply in self:
            if supply.perish_share_ids.subtype_id.product_id != supply.product_id:
                supply._perish_set_shares(supply.product_id._perish_usual_shares())

    @api.depends("perish_share_ids.subtype_id")
    def _compute_perish_subtype_id(self) -> None:
        for supply in self:
            subtypes = supply.perish_share_ids.subtype_id
            supply.perish_subtype_id = subtypes if len(subtypes) == 1 else False

    @api.onchange("perish_subtype_id")
    def _inverse_perish_subtype_id(self) -> None:
        for supply in self:
            subtype = supply.perish_subtype_id
            if subtype and subtype != supply.perish_share_ids.subtype_id:
                supply._perish_set_shares({subtype: 1.0})

    @api.constrains("perish_share_ids")
    def _check_perish_shares(self) -> None:
        for supply in self:
            shares = supply.perish_share_ids
            shares._check_total(supply, shares.mapped("share"))
            shares.subtype_id._check_is_of(supply.product_id)

    @api.model_create_multi
    def create(self, vals_list: list[dict[str, Any]]) -> Self:
        with revalidating(self.env):
            supplies = super().create(vals_list)
            # The ledger reads shares in SQL, so they cannot wait until somebody asks for them.
            supplies.flush_recordset(["perish_share_ids"])
        return supplies

    def write(self, vals: dict[str, Any]) -> bool:
        watched = {"perish_harvest_date", "perish_share_ids", *self._perish_supply_fields}
        supplies = flagged(self, "saving_shares")
        with revalidating(self.env):
            result = super(PerishSupplyMixin, supplies).write(vals)
            if "product_id" in vals:
                self.flush_recordset(["perish_share_ids"])  # As in `create`.
            if vals.keys() & watched:
                self._perish_mark_changed()
        return result

    def _perish_set_shares(self, shares: dict[models.Model, float]) -> None:
        if shares or self.perish_share_ids:
            self.perish_share_ids = _share_commands(shares)

    def _perish_merged_vals(self) -> dict[str, Any]:
        """The shares and harvest date of the order into which these are merged."""
        supplies = self.filtered("perish_is_perishable")
        total = sum(supplies.mapped("product_uom_qty"))
        if not total:
            return {}
        typed = {supply.perish_harvest_typed and supply.perish_harvest_date for supply in supplies}
        if len(typed) > 1:
            raise UserError(
                self.env._(
                    "Orders for different harvests of %s cannot be merged.",
                    supplies.product_id[:1].display_name,
                )
            )
        shares = {
            subtype: sum(s.share * s._supply().product_uom_qty for s in same) / total
            for subtype, same in supplies.perish_share_ids.grouped("subtype_id").items()
        }
        harvest = {"perish_harvest_date": typed.pop()} if all(typed) else {}
        return {"perish_share_ids": _share_commands(shares), **harvest}

    def _perish_zone_warehouse(self) -> models.Model:
        """The warehouse whose time zone applies. Drop-shipped goods reach none."""
        return self._perish_warehouse() or self.company_id._perish_first_warehouse()

    def _perish_usual_harvest(self, arrival: datetime | None) -> date:
        day = self._perish_zone_warehouse()._perish_day(arrival or fields.Datetime.now())
        usual = day - timedelta(self.product_id.perish_harvest_lag)
        return min(usual, self._perish_latest_harvest())

    def _perish_latest_harvest(self) -> date:
        """The limit on the harvest date, whatever is typed."""
        return date.max

    def _perish_harvest(self) -> date:
        """The sublot that the goods are planned in. Only goods that exist have an own expiry."""
        return self.perish_harvest_date

    def _perish_actual_harvest(self) -> date:
        """The harvest date of goods that come in now, early or late as they may be."""
        if self.perish_harvest_typed:
            return min(self.perish_harvest_date, self._perish_zone_warehouse()._perish_today())
        return self._perish_usual_harvest(None)

    def _perish_mark_changed(self, cause: str | None = None) -> None:
        # The warehouse changes the moves of orders that it cannot open.
        for supply in self.sudo().filtered("perish_is_perishable"):
            if supply.state != "draft":
                # An order that was closed has missed the gradings since.
                shares = supply.perish_share_ids
                self.env.add_to_compute(shares._fields["margin"], shares)
                mark_stale(supply.product_id)
                mark_changed(
                    supply.product_id,
                    supply._perish_warehouse(),
                    cause=cause or self.env._("%s was changed.", supply._perish_name()),
                    expected=supply,
                )


def _share_commands(shares: dict[models.Model, float]) -> list[Any]:
    rows = ({"subtype_id": subtype.id, "share": share} for subtype, share in shares.items())
    return [Command.clear(), *map(Command.create, rows)]
