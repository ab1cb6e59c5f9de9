"""Nightly replanning: solve from today's stock, and order only what cannot wait for tomorrow."""

from dataclasses import dataclass
from math import inf

from bench.support.command import Document
from bench.support.warm_solver import solve_warm
from bench.support.weeks_plant import TOLERANCE, WEEK, Job, Plant
from solver_sidecar.production.schema import Product, Scenario


@dataclass(frozen=True)
class Replanning:
    horizon: int
    seconds: float

    def __call__(self, plant: Plant) -> None:
        products, capacity = plant.pattern.products, plant.pattern.capacity
        if not any(
            capacity[line][plant.start_day(product) % WEEK]
            for product in products.values()
            for line in product.lines
        ):
            return
        for run in solve_warm(self.request(plant), self.seconds)["runs"]:
            day = plant.today + run["period"] - 1
            if day == plant.start_day(products[run["product"]]):
                plant.order(day, Job(run["line"], run["product"], run["quantity"]))

    def request(self, plant: Plant) -> Document:
        pattern, first = plant.pattern, plant.pattern.request
        days = range(plant.today, plant.today + self.horizon)
        return first.model_dump(include={"format", "model", "picking", "blocks"}) | {
            "periods": self.horizon,
            "scenarios": [
                _scenario(scenario, first.products, days) for scenario in first.scenarios
            ],
            "lines": [
                {
                    "id": line,
                    "capacity": [max(0, pattern.time_left(line, n, plant.jobs[n])) for n in days],
                }
                for line in pattern.capacity
            ],
            "products": [_product(plant, product, days) for product in first.products],
            "components": [_component(plant, component, days) for component in plant.components],
        }


def _weekly(values: list[float], days: range) -> list[float]:
    return [values[-WEEK:][day % WEEK] for day in days]


def _scenario(scenario: Scenario, products: list[Product], days: range) -> Document:
    """Odoo's deviations from the forecast, period by period, on tonight's forecast."""
    demand = {}
    for product in products:
        if moved := scenario.demand.get(product.id):
            rows = zip(_weekly(product.demand, days), moved, product.demand, strict=False)
            demand[product.id] = [mean * (new / old if old else 1) for mean, new, old in rows]
    return scenario.model_dump() | {"demand": demand}


def _product(plant: Plant, product: Product, days: range) -> Document:
    stock = enumerate(plant.stock[product.id])
    return product.model_dump(exclude={"firm_demand"}) | {
        "demand": _weekly(product.demand, days),
        "opening_stock": [
            {"age": age, "quantity": left} for age, left in stock if left > TOLERANCE
        ],
        "supply": [
            {"period": period, "quantity": job.quantity, "age": product.initial_age}
            for period, day in enumerate(days, 1)
            for job in plant.jobs[day]
            if job.product == product.id
        ],
    }


def _component(plant: Plant, component: str, days: range) -> Document:
    supply = [
        {
            "period": max(1, row.day - days.start + 1),
            "quantity": row.quantity,
            "last_period": None if row.last_day == inf else row.last_day - days.start + 1,
        }
        for row in plant.components[component]
        if row.day < days.stop and row.last_day >= days.start and row.quantity > 0
    ]
    return {"id": component, "supply": supply}
