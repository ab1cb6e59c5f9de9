"""Planning runs: records to a request, a result to a proposal, and a proposal to records.

- The modules here read Odoo's data for every kind of run, and `sidecar` is the HTTP client.
- `network/` reads the plant as nodes and sources, for runs and for `capable/`, order entry's part.
- `schema/` types the requests and results, and `orders/` drafts and nets orders.
- Each kind of run has a folder with its `Planner`, except the replay, which is in `promise/`.
"""

from .base import Planner
from .forecast.planner import ForecastPlanner
from .procurement.planner import ProcurementPlanner
from .production.planner import NetworkPlanner
from .promise.planner import PromisePlanner
from .promise.replay import ReplayPlanner
from .replenishment.planner import ReplenishmentPlanner

PLANNERS: dict[str, type[Planner]] = {
    "promise": PromisePlanner,
    "production": NetworkPlanner,
    "procurement": ProcurementPlanner,
    "replenishment": ReplenishmentPlanner,
    "forecast": ForecastPlanner,
    "replay": ReplayPlanner,
}
