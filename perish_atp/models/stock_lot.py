from datetime import date
from typing import Any

from odoo import api, fields, models
from odoo.api import Self
from odoo.exceptions import UserError, ValidationError

from ..promising import wording
from ..promising.changes import mark_changed
from ..promising.harvests import OF_GOODS, harvest_of, harvest_values, label_of
from ..promising.move_sublots import mark_stale, updating
from ..rules.days import end_of, start_of
from ..rules.harvest import dates_of


class StockLot(models.Model):
    _inherit = "stock.lot"

    perish_is_perishable = fields.Boolean(related="product_id.perish_is_perishable")
    perish_subtype_id = fields.Many2one(
        "perish.subtype",
        "Subtype",
        index="btree_not_null",
        ondelete="restrict",
        tracking=True,
        domain="[('product_id', '=', product_id)]",
    )
    perish_harvest_date = fields.Date(
        "Harvest Date",
        tracking=True,
        help="The day on which ageing starts: picking for berries, packing for stored apples, "
        "making for yoghurt.",
    )
    perish_own_expiry = fields.Date(
        "Own Expiry",
        tracking=True,
        help="The expiry as printed by the vendor or set by quality control, where that differs "
        "from the subtype's shelf life. Prices, promises and plans follow it.",
    )
    perish_on_hold = fields.Boolean(
        "Quality Hold",
        tracking=True,
        copy=False,
        help="A lot on hold cannot be promised, shipped or used.",
    )
    perish_days_left = fields.Integer("Days Left", compute="_compute_perish_freshness")
    perish_band_id = fields.Many2one(
        "perish.price.band", "Band Today", compute="_compute_perish_freshness"
    )
    perish_too_old = fields.Boolean("Too Old to Sell", compute="_compute_perish_freshness")

    @api.depends(*OF_GOODS, "perish_subtype_id.last_sellable_age")
    def _compute_perish_freshness(self) -> None:
        self.update({"perish_days_left": 0, "perish_band_id": False, "perish_too_old": False})
        for lot in self._perish_labelled():
            subtype, harvested = label_of(lot)
            life, today = subtype._life(), lot._perish_warehouse()._perish_today()
            lot.perish_days_left = life.days_left(harvested, today)
            lot.perish_band_id = subtype._band_on(harvested, today)
            lot.perish_too_old = today > life.last_sellable_day(harvested)

    @api.depends(*OF_GOODS, "perish_subtype_id.shelf_life")
    def _compute_expiration_date(self) -> None:
        dated = self._perish_labelled() | self.filtered("perish_own_expiry")
        # Until it has its label, Odoo would have a lot expire the moment that it is made.
        blank = (self - dated).filtered(
            lambda lot: lot.perish_is_perishable and not lot.product_id.expiration_time
        )
        super(StockLot, self - dated - blank)._compute_expiration_date()
        blank.expiration_date = False
        for lot in dated:
            zone = lot._perish_warehouse()._perish_zone()
            lot.expiration_date = end_of(lot._perish_label_expiry(), zone)

    @api.depends(*OF_GOODS, "perish_subtype_id.last_sellable_age")
    def _compute_dates(self) -> None:
        dated = self._perish_labelled()
        super(StockLot, self - dated)._compute_dates()
        for lot in dated:
            last_day = lot.perish_subtype_id._life().last_sellable_day(harvest_of(lot))
            zone = lot._perish_warehouse()._perish_zone()
            lot.use_date = lot.expiration_date
            lot.removal_date = end_of(last_day, zone)
            lot.alert_date = start_of(last_day, zone)

    @api.constrains("product_id", "perish_subtype_id", "perish_harvest_date")
    def _check_perish_subtype(self) -> None:
        for lot in self:
            subtype = lot.perish_subtype_id
            subtype._check_is_of(lot.product_id)
            if bool(subtype) != bool(lot.perish_harvest_date):
                raise ValidationError(
                    self.env._("Lot %s needs both a subtype and a harvest date.", lot.name)
                )

    @api.constrains(*OF_GOODS)
    def _check_perish_own_expiry(self) -> None:
        for lot in self._perish_labelled().filtered("perish_own_expiry"):
            if lot.perish_own_expiry < lot.perish_harvest_date:
                raise ValidationError(
                    self.env._("Lot %s cannot expire before its harvest date.", lot.name)
                )

    @api.model_create_multi
    def create(self, vals_list: list[dict[str, Any]]) -> Self:
        lots = super().create([self._perish_with_defaults(vals) for vals in vals_list])
        lots._perish_drop_usual_expiry()
        return lots

    def write(self, vals: dict[str, Any]) -> bool:
        if "expiration_date" in vals and (perishable := self.filtered("perish_is_perishable")):
            with updating(self.env):
                for lot in perishable:
                    own = _with_own_expiry(vals, lot._perish_warehouse())
                    if lot._perish_labelled() or vals.get("perish_harvest_date"):
                        lot.write(_without_dates(own))
                    else:
                        super(StockLot, lot).write(own)
            return super(StockLot, self - perishable).write(vals)
        if vals.get("perish_subtype_id") or vals.get("perish_harvest_date"):
            vals = _without_dates(vals)
        if not vals.keys() & {"perish_subtype_id", *OF_GOODS, "perish_on_hold"}:
            return super().write(vals)
        with updating(self.env):
            result = super().write(vals)
            self._perish_drop_usual_expiry()
            mark_stale(self.product_id)
            for lot in self:
                # Every company that stocks a shared lot must hear of it.
                warehouses = lot.sudo().quant_ids.location_id.warehouse_id
                warehouses |= lot._perish_destinations()
                mark_changed(lot.product_id, warehouses, cause=lot._perish_cause(vals), arrived=lot)
        return result

    def _perish_destinations(self) -> models.Model:
        """The warehouses that expect goods of its sublot."""
        same = [
            ("subtype_id", "=", self.perish_subtype_id.id),
            ("perish_harvest_date", "=", self.perish_harvest_date),
        ]
        return self.env["perish.move.sublot"].sudo().search(same).warehouse_id

    def _perish_label_expiry(self) -> date:
        return self.perish_own_expiry or self._perish_usual_expiry()

    def _perish_usual_expiry(self) -> date:
        return self.perish_subtype_id._life().expiry(self.perish_harvest_date)

    def _perish_drop_usual_expiry(self) -> None:
        """An expiry that the shelf life gives anyway must not make a sublot of its own."""
        own = self.filtered("perish_own_expiry")._perish_labelled()
        if usual := own.filtered(lambda lot: lot.perish_own_expiry == lot._perish_usual_expiry()):
            super(StockLot, usual).write({"perish_own_expiry": False})

    def _perish_cause(self, vals: dict[str, Any]) -> str | None:
        if vals.get("perish_on_hold"):
            return self.env._("Lot %s was put on quality hold.", self.name)
        if "perish_subtype_id" in vals:
            return self.env._("Lot %s was regraded.", self.name)
        if "perish_harvest_date" in vals:
            return self.env._("The harvest date of lot %s was corrected.", self.name)
        if "perish_own_expiry" in vals:
            return self.env._("The expiry of lot %s was changed.", self.name)
        return None

    @api.model
    def _perish_with_defaults(self, vals: dict[str, Any]) -> dict[str, Any]:
        product = self.env["product.product"].browse(vals.get("product_id"))
        if "expiration_date" in vals and product.perish_is_perishable:
            company = self.env.company.browse(vals.get("company_id")) or self.env.company
            vals = _with_own_expiry(vals, company._perish_first_warehouse())
        if not vals.get("perish_harvest_date"):
            return vals
        vals = _without_dates(vals)
        if not vals.get("perish_subtype_id"):
            vals["perish_subtype_id"] = product._perish_subtypes()[:1].id
        return vals

    @api.model
    def _perish_create(self, product: models.Model, name: str, vals: dict[str, Any]) -> Self:
        """A lot with the typed name, or else the next number."""
        name = (name or "").strip() or self._perish_next_name(product)
        return self.create({**vals, "name": name, "product_id": product.id})

    def _perish_next_name(self, product: models.Model) -> str:
        sequence = product.sudo().lot_sequence_id  # Numbering a lot takes no right to sequences.
        if sequence:
            name = sequence.next_by_id()
        else:
            name = self.env["ir.sequence"].next_by_code("stock.lot.serial")
        if not name or self.search_count([("product_id", "=", product.id), ("name", "=", name)]):
            name = self._get_next_serial(self.env.company, product)
        if not name:
            raise UserError(self.env._("Type a lot number for each subtype."))
        return name

    def _perish_label(self, subtype: models.Model, harvested: date) -> None:
        """Set its subtype and dates. It keeps its own expiry, unless `harvested` has one."""
        dates = {name: value for name, value in harvest_values(harvested).items() if value}
        self.write({"perish_subtype_id": subtype.id, **dates})

    def _perish_check_label(self, subtype: models.Model, harvested: date) -> None:
        """Refuse to add goods of another subtype, harvest date or expiry to this lot."""
        expiry = self._perish_label_expiry()
        day, wanted = dates_of(harvested)
        if (subtype, day) != (self.perish_subtype_id, self.perish_harvest_date):
            raise UserError(
                self.env._(
                    "Lot %(lot)s already exists as %(subtype)s, harvested on %(day)s. Goods of "
                    "another subtype or harvest need a lot of their own.",
                    lot=self.name,
                    subtype=self.perish_subtype_id.name,
                    day=wording.day(self.env, self.perish_harvest_date),
                )
            )
        if wanted not in (None, expiry):
            raise UserError(
                self.env._(
                    "Lot %(lot)s already exists, and expires on %(day)s. Correct its expiry, "
                    "or give these goods a lot of their own.",
                    lot=self.name,
                    day=wording.day(self.env, expiry),
                )
            )

    def _perish_expiry(self, warehouse: models.Model) -> date | None:
        """The day on which the lot expires, with a subtype or without."""
        if self._perish_labelled():
            return self._perish_label_expiry()
        return warehouse._perish_day(self.expiration_date) if self.expiration_date else None

    def _perish_labelled(self) -> Self:
        return self.filtered(lambda lot: lot.perish_subtype_id and lot.perish_harvest_date)

    def _perish_warehouse(self) -> models.Model:
        """The warehouse whose time zone applies: where the lot is, else its company's first."""
        lot = self.sudo()  # Salespeople see a lot's freshness without its stock.
        if warehouse := lot.quant_ids.filtered("quantity").location_id.warehouse_id[:1]:
            return warehouse
        return (lot.company_id or lot.env.company)._perish_first_warehouse()


def _with_own_expiry(vals: dict[str, Any], warehouse: models.Model) -> dict[str, Any]:
    """Take `expiration_date` as the own expiry, unless a form has computed it from one."""
    own = vals.get("perish_own_expiry") or warehouse._perish_day_of(vals["expiration_date"])
    return {**vals, "perish_own_expiry": own}


def _without_dates(vals: dict[str, Any]) -> dict[str, Any]:
    """Odoo's four dates all follow from the harvest date and the own expiry."""
    own = {"expiration_date", "use_date", "removal_date", "alert_date"}
    return {name: value for name, value in vals.items() if name not in own}
