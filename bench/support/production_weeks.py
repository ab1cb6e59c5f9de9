"""Eight weeks of the demo company under nightly replanning, and under min/max rules.

Plant, stock and forecasts come from a request that Odoo builds. Its open orders are left out, so
that all demand is the forecast's. Every policy meets the same random demand.
"""

import json
import random
import tempfile
from collections.abc import Callable
from pathlib import Path

from bench.support.columns import Columns
from bench.support.command import Document
from bench.support.warm_solver import warm_up
from bench.support.weeks_min_max import tuned
from bench.support.weeks_plant import WEEK, Plant, Totals, WeeklyPattern
from bench.support.weeks_replanning import Replanning
from devtools.instance import scratch_instance
from devtools.progress import step
from solver_sidecar.production.schema import ProductionRequest

DAYS = 8 * WEEK
SOLVE_SECONDS = 4
SEED = 0
TUNING_SEEDS = (1, 2, 3, 4)
RULES = {"min/max, fixed": False, "min/max, by forecast": True}
COLUMNS = Columns(["profit", "waste", "service", "age sold", "setups"], 22, 10)
# Three weeks, so that the last is clear of the demo's orders.
EXPORT = """
import json, pathlib
env["perish.demo"]._load()
run = env["perish.run"].create({{"kind": "production", "horizon": 21}})
run._prepare()
forecasts = env["perish.forecast"].search([])
pathlib.Path({path!r}).write_text(json.dumps({{
    "request": json.loads(run.request),
    "horizon": env.company.perish_horizon,
    "variation": sum(forecasts.mapped("spread")) / sum(forecasts.mapped("mean")),
}}))
"""

Demand = list[dict[str, float]]
"""By day and product."""


def report() -> None:
    with step("Asking Odoo for the demo's request"):
        demo = demo_data()
    compare(demo)


def demo_data() -> Document:
    with scratch_instance("bench") as instance, tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "demo.json")
        instance.install()
        instance.shell(EXPORT.format(path=str(path)))
        return json.loads(path.read_bytes())


def compare(demo: Document) -> None:
    pattern = WeeklyPattern(ProductionRequest.model_validate(demo["request"]))
    demand = _sample_demand(pattern, demo["variation"], SEED)
    samples = [_sample_demand(pattern, demo["variation"], seed) for seed in TUNING_SEEDS]

    def profit(policy: Callable[[Plant], None]) -> float:
        return sum(_simulate(pattern, policy, sample).profit for sample in samples)

    print(
        f"{DAYS} days, {len(pattern.products)} products, daily demand varying by "
        f"{demo['variation']:.0%}. Each plan covers {demo['horizon']} days, in {SOLVE_SECONDS} s."
    )
    COLUMNS.heading()
    for name, follows_forecast in RULES.items():
        _print(name, _simulate(pattern, tuned(pattern, follows_forecast, profit), demand))
    replanning = Replanning(demo["horizon"], SOLVE_SECONDS)
    warm_up(replanning.request(Plant(pattern, DAYS)))
    _print("nightly replanning", _simulate(pattern, replanning, demand))
    print("Waste is a share of the units that left, service of those asked for. Age is in days.")


def _sample_demand(pattern: WeeklyPattern, variation: float, seed: int) -> Demand:
    """Gamma-distributed round the forecast, independently for each product and day."""
    rng, shape = random.Random(seed), variation**-2
    return [
        {
            product: week[day % WEEK] * rng.gammavariate(shape, 1 / shape)
            for product, week in pattern.forecast.items()
        }
        for day in range(DAYS)
    ]


def _simulate(pattern: WeeklyPattern, policy: Callable[[Plant], None], demand: Demand) -> Totals:
    plant = Plant(pattern, len(demand))
    for today in demand:
        policy(plant)
        plant.simulate_day(today)
    return plant.close()


def _print(name: str, totals: Totals) -> None:
    cells = {
        "profit": f"{totals.profit:,.0f}",
        "waste": f"{totals.spoiled / (totals.sold + totals.spoiled):.2%}",
        "service": f"{totals.sold / totals.demand:.2%}",
        "age sold": f"{totals.days_aged / totals.sold:.2f}",
        "setups": str(totals.setups),
    }
    COLUMNS.row(name, cells)
