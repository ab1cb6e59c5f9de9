"""Seeded promise requests: a packer's month of harvests and orders."""

import random
from dataclasses import dataclass

from bench.support.command import Document

DAYS = 28
LINE_SIZES = (10, 100)
LOT_SIZES = (150, 650)
LINES_PER_SUBTYPE = 100
LONGEST_LEAD = 7
MIN_REMAINING = (0, 0, 3, 5)
BANDS = ((0.3, 1.0), (0.6, 0.8), (0.8, 0.5))
WASTE_SHARE = 0.4


@dataclass(frozen=True)
class Month:
    lines: int = 1000
    max_order_lines: int = 1
    load: float = 1.0
    """Demand over supply."""
    shelf_lives: tuple[int, int] = (6, 14)
    seed: int = 0

    def request(self) -> Document:
        rng = random.Random(self.seed)
        count = max(1, self.lines // LINES_PER_SUBTYPE)
        subtypes = [self._subtype(rng, f"s{n}") for n in range(count)]
        ids = [subtype["id"] for subtype in subtypes]
        line_size = sum(LINE_SIZES) / 2
        demand = self.lines * line_size / count
        forecast = {"demand": [demand / DAYS] * DAYS, "line_size": line_size}
        return {
            "format": 1,
            "model": "promise",
            "horizon": DAYS,
            "subtypes": subtypes,
            "lots": [lot for id_ in ids for lot in _lots(rng, id_, demand / self.load)],
            "orders": self._orders(rng, ids),
            "forecast": [{"subtype": id_} | forecast for id_ in ids],
        }

    def _subtype(self, rng: random.Random, id_: str) -> Document:
        price = rng.uniform(2, 12)
        return {
            "id": id_,
            "shelf_life": rng.randint(*self.shelf_lives),
            "waste_cost": round(WASTE_SHARE * price, 2),
            "bands": [{"up_to": up_to, "price": round(share * price, 2)} for up_to, share in BANDS],
        }

    def _orders(self, rng: random.Random, subtypes: list[str]) -> list[Document]:
        orders: list[Document] = []
        left = self.lines
        while left:
            id_, due = f"o{len(orders)}", rng.randint(1, DAYS)
            count = min(left, rng.randint(1, self.max_order_lines))
            lines = [
                {
                    "id": f"{id_}-{n}",
                    "subtype": rng.choice(subtypes),
                    "quantity": rng.randint(*LINE_SIZES),
                    "due": due,
                    "min_remaining": rng.choice(MIN_REMAINING),
                }
                for n in range(count)
            ]
            orders.append({"id": id_, "placed": due - rng.randint(0, LONGEST_LEAD), "lines": lines})
            left -= count
        return sorted(orders, key=lambda order: order["placed"])


def _lots(rng: random.Random, subtype: str, supply: float) -> list[Document]:
    """Each day has two chances of a harvest."""
    chances = 2 * (DAYS + 1)
    chance = supply / (sum(LOT_SIZES) / 2) / chances
    return [
        {
            "id": f"{subtype}-{n}",
            "subtype": subtype,
            "quantity": rng.randint(*LOT_SIZES),
            "harvested": n // 2,
            "available": n // 2 + rng.randint(0, 1),
        }
        for n in range(chances)
        if rng.random() < chance
    ]
