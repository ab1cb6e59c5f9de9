from typing import Any

from odoo import api, models
from odoo.api import Self
from odoo.fields import Domain

from ..promising.changes import mark_changed, revalidating
from ..promising.context_flags import flag_value, flagged
from ..promising.move_sublots import mark_stale


class StockQuant(models.Model):
    _inherit = "stock.quant"

    @api.model_create_multi
    def create(self, vals_list: list[dict[str, Any]]) -> Self:
        quants = super().create(vals_list)
        quants.filtered("quantity")._perish_mark_changed()
        return quants

    def write(self, vals: dict[str, Any]) -> bool:
        if vals.keys() & {"quantity", "owner_id"}:
            self._perish_mark_changed()
        return super().write(vals)

    @api.model
    def _update_available_quantity(self, *args: Any, **kwargs: Any) -> Any:
        if not (args[2:3] or kwargs.get("quantity")):  # Only a reservation changes.
            return super()._update_available_quantity(*args, **kwargs)
        with revalidating(self.env):
            return super()._update_available_quantity(*args, **kwargs)

    def _get_gather_domain(self, *args: Any, **kwargs: Any) -> Domain:
        domain = super()._get_gather_domain(*args, **kwargs)
        if (goods := flag_value(self.env, "goods")) is not None:
            domain &= goods
        return domain

    def _get_reserve_quantity(
        self, product_id: models.Model, location_id: models.Model, quantity: float, **kwargs: Any
    ) -> list[tuple[Self, float]]:
        """Keep a move within its allowance: the goods it may take, and how much of them."""
        allowance = flag_value(self.env, "allowance")
        if allowance is None or quantity <= 0:
            return super()._get_reserve_quantity(product_id, location_id, quantity, **kwargs)
        reserved: list[tuple[Self, float]] = []
        for goods, limit in allowance:
            wanted = min(limit, quantity - sum(part for _quant, part in reserved))
            if product_id.uom_id.compare(wanted, 0) > 0:
                quants = flagged(self, "goods", goods)
                reserved += super(StockQuant, quants)._get_reserve_quantity(
                    product_id, location_id, wanted, **kwargs
                )
        # Under `sudo`, as Odoo returns them, and without the narrowed search.
        return [(quant.with_env(self.sudo().env), part) for quant, part in reserved]

    def _perish_mark_changed(self) -> None:
        for quant in self.sudo():  # Counting stock needs no right to read subtypes.
            if quant.lot_id.perish_subtype_id and quant.location_id.warehouse_id:
                mark_stale(quant.product_id)
                mark_changed(quant.product_id, quant.location_id.warehouse_id)
