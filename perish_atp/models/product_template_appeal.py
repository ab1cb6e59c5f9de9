"""How a product's demand falls with age: the parameters, their presets and their chart."""

import math

from odoo import api, fields, models

from ..figures.base import chart, series
from ..rules.appeal import FOODS, Appeal
from .res_company import STAFF

APPEAL_FIELDS = (
    "perish_ageing_shape",
    "perish_willingness",
    "perish_sensitivity",
    "perish_elasticity",
)
DAYS_WITHOUT_SUBTYPE = 10


class ProductTemplate(models.Model):
    _inherit = "product.template"

    perish_ageing_preset = fields.Selection(
        [
            ("lettuce", "Lettuce"),
            ("carrots", "Carrots"),
            ("milk", "Milk"),
            ("yoghurt", "Yoghurt"),
            ("chicken", "Chicken"),
            ("beef", "Beef"),
        ],
        "Ages Like",
        compute="_compute_perish_ageing_preset",
        inverse="_inverse_perish_ageing_preset",
        groups=STAFF,
        help="Fills in the figures below from published surveys of shoppers.",
    )
    perish_ageing_shape = fields.Selection(
        [("linear", "Steadily"), ("concave", "Slowly at first"), ("convex", "Quickly at first")],
        "Appeal Falls",
        groups=STAFF,
        help="How older goods sell less. Leave it empty if they sell as well as fresh ones.",
    )
    perish_willingness = fields.Float(
        "Worth When Fresh",
        default=1.0,
        groups=STAFF,
        help="What a buyer would pay for the freshest goods, as a share of the sales price.",
    )
    perish_sensitivity = fields.Float(
        "Worth Lost by the End",
        default=0.6,
        groups=STAFF,
        help="The share of that worth which is gone on the last sellable day.",
    )
    perish_elasticity = fields.Float(
        "Price Elasticity",
        default=-0.6,
        groups=STAFF,
        help="The change in demand, in percent, when the price rises by one percent.",
    )
    perish_appeal_figures = fields.Json(
        "Demand Curve", compute="_compute_perish_appeal_figures", groups=STAFF
    )

    _perish_appeal_range = models.Constraint(
        """CHECK(perish_willingness BETWEEN 0 AND 100 AND perish_sensitivity BETWEEN 0 AND 1
                 AND perish_elasticity BETWEEN -100 AND 0)""",
        "Worth when fresh lies between 0% and 10,000%, worth lost between 0% and 100%, and "
        "elasticity between -100 and 0.",
    )

    @api.depends(*APPEAL_FIELDS)
    def _compute_perish_ageing_preset(self) -> None:
        for template in self:
            foods = (food for food in FOODS if template._perish_matches_preset(FOODS[food]))
            template.perish_ageing_preset = next(foods, False)

    @api.onchange("perish_ageing_preset")
    def _inverse_perish_ageing_preset(self) -> None:
        for template in self.filtered("perish_ageing_preset"):
            food = FOODS[template.perish_ageing_preset]
            values = (food.shape, round(food.willingness, 2), food.sensitivity, food.elasticity)
            template.update(dict(zip(APPEAL_FIELDS, values, strict=True)))

    @api.depends(*APPEAL_FIELDS, "perish_subtype_ids.last_sellable_age")
    @api.depends_context("lang")
    def _compute_perish_appeal_figures(self) -> None:
        for template in self:
            appeal = template._perish_appeal()
            # The form draws what is typed before it is checked.
            valid = appeal.shape and min(appeal.willingness, appeal.sensitivity) >= 0
            drawn = valid and appeal.elasticity <= 0
            template.perish_appeal_figures = [template._perish_curve(appeal)] if drawn else False

    def _perish_appeal(self) -> Appeal:
        return Appeal(*(self[name] for name in APPEAL_FIELDS))

    def _perish_matches_preset(self, food: Appeal) -> bool:
        own = self._perish_appeal()
        return (
            own.shape == food.shape
            and math.isclose(own.willingness, round(food.willingness, 2))
            and math.isclose(own.sensitivity, food.sensitivity)
            and math.isclose(own.elasticity, food.elasticity)
        )

    def _perish_curve(self, appeal: Appeal) -> dict[str, object]:
        lives = self.perish_subtype_ids.mapped("last_sellable_age")
        last_age = max(min(lives, default=DAYS_WITHOUT_SUBTYPE), 1)
        ages = range(last_age + 1)
        shares = (100 * appeal.demand_share(age / last_age) for age in ages)
        return chart(
            self.env._("Buyers who take the goods, by age in days"),
            [str(age) for age in ages],
            series(self.env._("Buyers"), shares, "line", "main"),
            unit="%",
            y_max=100,
        )
