"""The demo company's figures. Days count from the day on which it is loaded."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any

from .holidays import is_holiday

COMPANY = "Orchard & Meadow"

# Name: (share of life lost, share of price) for each band.
POLICIES = {
    "Soft fruit": [(0.3, 1.0), (0.6, 0.8), (0.8, 0.5)],
    "Orchard fruit": [(0.4, 1.0), (0.7, 0.85), (0.9, 0.6)],
    "Chilled dairy": [(0.35, 1.0), (0.6, 0.9), (0.8, 0.6)],
}

# Name: (cost an hour, setup minutes).
WORK_CENTRES = {
    "Berry line": (60, 10),
    "Orchard line": (55, 15),
    "Dairy line": (80, 15),
    "Separator": (40, 10),
}
OPERATIONS = {"Dairy line": "Fill", "Separator": "Skim and pasteurise"}

# Name: (changeover minutes, changeover cost, minimum lot).
BLOCKS = {
    "Berries": (20, 15, 50),
    "Stone fruit": (25, 20, 80),
    "Pome fruit": (25, 20, 100),
    "Milk": (30, 25, 200),
    "Cultured": (45, 40, 150),
    "Skimming": (10, 10, 200),
}

# Name: the cost of an order.
SUPPLIERS = {
    "Hillside Growers": 45,
    "Vega Fruit Cooperative": 40,
    "Green Pastures Farm": 60,
    "PackRight": 30,
}

# Name: (unit, cost, supplier).
MATERIALS = {
    "Field strawberries": ("kg", 2.4, "Hillside Growers"),
    "Field raspberries": ("kg", 4.6, "Hillside Growers"),
    "Field blueberries": ("kg", 3.9, "Hillside Growers"),
    "Orchard-run peaches": ("kg", 1.0, "Vega Fruit Cooperative"),
    "Orchard-run apples": ("kg", 0.6, "Vega Fruit Cooperative"),
    "Orchard-run pears": ("kg", 0.75, "Vega Fruit Cooperative"),
    "Raw milk": ("l", 0.42, "Green Pastures Farm"),
    "Crate liner": ("unit", 0.08, "PackRight"),
    "Bottle": ("unit", 0.09, "PackRight"),
    "Pot": ("unit", 0.06, "PackRight"),
}
DAYS_OF_MATERIALS = 8  # In stock, unless they expire sooner.
SCARCE = {"Pot": 400}  # Fewer than the confirmed order for yoghurt needs.
# The days for which raw fruit keeps.
RAW_FRUIT = {
    "Field strawberries": 4,
    "Field raspberries": 4,
    "Field blueberries": 7,
    "Orchard-run peaches": 7,
    "Orchard-run apples": 30,
    "Orchard-run pears": 21,
}
# Milk limits production: a tanker of this many litres is due on each of these days.
INTAKE = ("Raw milk", 5500, (5, 9, 12))


@dataclass(frozen=True)
class Grade:
    name: str
    shelf_life: int
    share: float = 1.0
    price_factor: float = 1.0
    attributes: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Bom:
    work_centre: str
    block: str
    units_per_hour: int
    uses: dict[str, float]
    byproducts: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Item:
    name: str
    code: str
    unit: str
    price: float
    policy: str
    daily_demand: int
    grades: tuple[Grade, ...]
    bom: Bom | None = None  # If None, it is bought ready to sell, or is a by-product.
    ageing: str | None = "linear"

    @property
    def is_bought(self) -> bool:
        return self.code in REPLENISHED

    @property
    def harvest_lag(self) -> int:
        return 1 if self.is_bought else 0


def _classes(life: int, first: float, variety: str, origin: str) -> tuple[Grade, ...]:
    large = {"variety": variety, "origin": origin, "quality": "Class I", "calibre": "Large"}
    mixed = large | {"quality": "Class II", "calibre": "Mixed"}
    return (
        Grade("Class I", life, first, 1.0, large),
        Grade("Class II", life, round(1 - first, 2), 0.8, mixed),
    )


def _only(name: str, life: int, **attributes: str) -> tuple[Grade, ...]:
    return (Grade(name, life, attributes=attributes),)


def _packed(work_centre: str, block: str, speed: int, fruit: str) -> Bom:
    return Bom(work_centre, block, speed, {fruit: 1.05, "Crate liner": 0.2})


def _filled(block: str, speed: int, litres: float, container: str) -> Bom:
    liquid = "Skimmed base" if block == "Cultured" else "Raw milk"
    return Bom("Dairy line", block, speed, {liquid: litres, container: 1})


# fmt: off
ITEMS = (
    Item("Strawberries", "STR", "kg", 6.5, "Soft fruit", 260,
         _classes(8, 0.7, "Elsanta", "Spain"),
         _packed("Berry line", "Berries", 180, "Field strawberries"), "convex"),
    Item("Raspberries", "RAS", "kg", 11.0, "Soft fruit", 90,
         _only("Punnets 125 g", 7, variety="Tulameen", packaging="Punnet", origin="Portugal"),
         _packed("Berry line", "Berries", 90, "Field raspberries"), "convex"),
    Item("Blueberries", "BLU", "kg", 9.5, "Soft fruit", 120,
         _only("Punnets 250 g", 14, variety="Duke", packaging="Punnet", origin="Spain"),
         _packed("Berry line", "Berries", 140, "Field blueberries")),
    Item("Peaches", "PEA", "kg", 2.9, "Orchard fruit", 320,
         _classes(12, 0.6, "Royal Glory", "Spain"),
         _packed("Orchard line", "Stone fruit", 400, "Orchard-run peaches")),
    Item("Gala apples", "APP", "kg", 1.9, "Orchard fruit", 520,
         _classes(28, 0.75, "Gala", "France"),
         _packed("Orchard line", "Pome fruit", 600, "Orchard-run apples"), "concave"),
    Item("Conference pears", "PER", "kg", 2.2, "Orchard fruit", 260,
         _only("Trays", 21, variety="Conference", packaging="Tray", origin="Belgium"),
         _packed("Orchard line", "Pome fruit", 450, "Orchard-run pears"), "concave"),
    Item("Cherries", "CHE", "kg", 8.0, "Soft fruit", 70, _classes(10, 0.8, "Lapins", "Chile")),
    Item("Table grapes", "GRA", "kg", 3.8, "Orchard fruit", 140,
         _only("Organic seedless", 18, origin="Italy", certification="EU organic")),
    Item("Whole milk 1 l", "MLK", "unit", 1.3, "Chilled dairy", 900,
         _only("Bottle", 12, packaging="Bottle"), _filled("Milk", 1200, 1.0, "Bottle")),
    Item("Single cream 250 ml", "CRM", "unit", 1.7, "Chilled dairy", 240,
         _only("Pot", 14, packaging="Pot"), _filled("Milk", 700, 1.2, "Pot")),
    Item("Natural yoghurt 500 g", "YOG", "unit", 1.6, "Chilled dairy", 420,
         _only("Pot", 21, packaging="Pot"), _filled("Cultured", 600, 0.55, "Pot")),
    Item("Kefir 500 ml", "KEF", "unit", 2.1, "Chilled dairy", 160,
         _only("Bottle", 18, packaging="Bottle"), _filled("Cultured", 500, 0.5, "Bottle")),
    Item("Skimmed base", "BAS", "l", 0.9, "Chilled dairy", 0, _only("Tank", 4),
         Bom("Separator", "Skimming", 1500, {"Raw milk": 1.1}, {"Catering cream": 0.1}), None),
    Item("Catering cream", "CAT", "l", 4.2, "Chilled dairy", 25,
         _only("Churn", 10, packaging="Churn"), None, None),
)
# fmt: on

DEPOT = "City depot"
# Product code: daily demand at the depot, which the packhouse resupplies overnight.
DEPOT_DEMAND = {"MLK": 150, "YOG": 90, "APP": 80}
# Product code, the quantity on the road, and how much of it a customer is promised.
IN_TRANSIT = ("MLK", 300, 180)


def daily_use(name: str) -> float:
    """How much of a material or a base goes into a day's demand."""
    return sum(
        (item.daily_demand + DEPOT_DEMAND.get(item.code, 0) + daily_use(item.name))
        * item.bom.uses[name]
        for item in ITEMS
        if item.bom and name in item.bom.uses
    )


# Monday first.
WEEKDAY_DEMAND = (0.9, 0.85, 0.95, 1.15, 1.35, 1.1, 0.7)
# How far demand has lately drifted from its forecast.
TRENDS = {"STR": 0.2, "PEA": -0.25, "PER": -0.15, "GRA": -0.2, "YOG": -0.15, "KEF": 0.25}
# The lots in stock: the share of shelf life that each has lost, and its days of demand.
LOT_AGES = ((0.0, 0.8), (0.2, 0.7), (0.45, 0.6), (0.7, 0.4))


def usual_demand(daily: int, day: date) -> float:
    return 0.0 if is_holiday(day) else daily * WEEKDAY_DEMAND[day.weekday()]


CUSTOMERS: dict[str, dict[str, Any]] = {
    "Northgate Supermarkets": {
        "perish_min_days": 4,
        "perish_transport_days": 1,
        "perish_priority": "2",
        "perish_refuses_older": True,
    },
    "Corner Greengrocer": {},
    "Harbour Hotel": {"perish_min_days": 3, "perish_fixed_price": True, "perish_priority": "1"},
    "Riverside Juice Bar": {"perish_accepts_split": True},
    "City Market Wholesale": {},
    "Alpine Exports": {"perish_min_days": 6, "perish_transport_days": 2},
}
# Customer: the relative size of its lines, and the grades that it takes where there are two.
BUYERS = {
    "Northgate Supermarkets": (4, (0,)),
    "Corner Greengrocer": (2, (0,)),
    "Harbour Hotel": (1, (0,)),
    "Riverside Juice Bar": (1, (1,)),
    "City Market Wholesale": (3, (0, 1)),
    "Alpine Exports": (3, (0,)),
}
SUBSTITUTES = {"RAS": ("STR", "BLU"), "PER": ("APP",), "KEF": ("YOG",)}


def terms(customer: str) -> tuple[int, int]:
    """The days that it wants left on arrival, and its days of transport."""
    own = CUSTOMERS[customer]
    return own.get("perish_min_days", 0), own.get("perish_transport_days", 0)


# Customer, due day, status, and lines of (product code, grade, quantity).
# fmt: off
ORDERS = (
    ("Corner Greengrocer", 0, "shipped", [("APP", 0, 120), ("MLK", 0, 96)]),
    ("Northgate Supermarkets", 1, "confirmed", [("STR", 0, 90), ("BLU", 0, 60), ("YOG", 0, 240)]),
    ("Harbour Hotel", 1, "confirmed", [("RAS", 0, 15), ("CRM", 0, 48), ("GRA", 0, 30)]),
    ("Riverside Juice Bar", 1, "confirmed", [("STR", 1, 30), ("PEA", 1, 60), ("KEF", 0, 36)]),
    ("Alpine Exports", 4, "confirmed", [("APP", 0, 300), ("PER", 0, 150)]),
    ("Northgate Supermarkets", 4, "confirmed", [("STR", 0, 160), ("MLK", 0, 400)]),
    ("City Market Wholesale", 5, "confirmed", [("CHE", 0, 120)]),
    ("Alpine Exports", 9, "unserved", [("BLU", 0, 260)]),
    ("Corner Greengrocer", 1, "quoted",
     [("STR", 0, 40), ("RAS", 0, 12), ("PEA", 0, 80), ("MLK", 0, 120)]),
    ("City Market Wholesale", 1, "quoted", [("STR", 0, 70), ("PEA", 0, 150)]),
    ("City Market Wholesale", 2, "quoted", [("GRA", 0, 90), ("PER", 0, 120), ("APP", 1, 100)]),
    ("Corner Greengrocer", 2, "quoted", [("CHE", 0, 25), ("YOG", 0, 180), ("BLU", 0, 45)]),
    ("Harbour Hotel", 2, "held", [("CRM", 0, 60), ("KEF", 0, 48)]),
    ("City Market Wholesale", 1, "quoted", [("RAS", 0, 130)]),
)
# fmt: on

# Goods that are bought ready to sell: their own cost of an order.
REPLENISHED = {"CHE": 20, "GRA": 5}
SALES_DAYS = 49  # Of history.

# Confirmed supply: product code, day and quantity.
MANUFACTURING = (
    ("STR", 2, 500),
    ("MLK", 2, 1200),
    ("PEA", 3, 600),
    ("BAS", 3, 400),
    ("YOG", 4, 700),
)
PURCHASES = (("CHE", 3, 300), ("GRA", 5, 400), ("CHE", 9, 300))
