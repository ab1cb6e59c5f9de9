"""How demand falls as goods age, after Amorim, Costa and Almada-Lobo."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Appeal:
    shape: str
    willingness: float  # What buyers would pay for fresh goods, as a share of the price.
    sensitivity: float
    elasticity: float

    def demand_share(self, life_lost: float) -> float:
        """Goods that have lost value sell as if their price had risen by as much."""
        value_lost = {
            "linear": life_lost,
            "concave": life_lost**2,
            "convex": life_lost * (2 - life_lost),
        }[self.shape]
        return (1 + self.sensitivity * self.willingness * value_lost) ** self.elasticity


# The paper's Table 1. Its willingness to pay is divided by its list price.
FOODS = {
    "lettuce": Appeal("linear", 2.86 / 2.49, 0.62, -0.58),
    "carrots": Appeal("linear", 3.12 / 1.69, 0.78, -0.58),
    "milk": Appeal("linear", 4.05 / 2.70, 0.82, -0.59),
    "yoghurt": Appeal("linear", 1.14 / 0.62, 0.77, -0.65),
    "chicken": Appeal("convex", 2.78 / 2.99, 0.50, -0.68),
    "beef": Appeal("convex", 2.52 / 2.68, 0.52, -0.75),
}
