import math
from typing import Any

from odoo.tools import formatLang

from ...figures.base import money
from ..base import Planner
from .outlook import making_cost


class ProfitPlanner(Planner):
    """A planner whose objective is a profit."""

    def quality(self, result: Any) -> str:
        profit, bound = result["objective"], result["bound"]
        if result["status"] == "optimal" or bound is None or profit <= 0:
            return super().quality(result)  # A relative gap is meaningless for a loss.
        percent = max(math.ceil(round(1000 * (bound - profit) / bound, 6)), 1) / 10
        return self.env._("Within %s%% of the best possible", formatLang(self.env, percent, 1))

    def progress(self, best: Any) -> str:
        profit = best["revenue"] + best["end_value"] - best["spoilage_cost"] - making_cost(best)
        return self.env._("The best plan so far earns %s.", money(self.run, profit))
