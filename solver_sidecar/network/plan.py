"""A network plan: its lots, and where the goods go."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from solver_sidecar.formats.schema import SolvedBy

Purpose = Literal["firm", "forecast", "input", "end", "schedule"]
KEEPS = 0  # The vintage of goods that do not age.
MIN_FLOW = 1e-9  # A smaller flow is numerical noise.


class Sublot(NamedTuple):
    product: str
    subtype: str
    vintage: int  # The period in which its age is zero.


class Lot(NamedTuple):
    source: str
    period: int  # In which it starts.
    vintage: int
    subtype: str = ""  # Of a transfer.


class Flow(NamedTuple):
    """Goods that leave stock other than by transfer, or that count as `end` stock.

    `row` is a position in `firm_demand` or `classes`, or the oldest vintage that an input takes.
    """

    sublot: Sublot
    period: int
    purpose: Purpose
    row: int | None
    quantity: float


@dataclass(frozen=True)
class Estimate:
    """What simulation expects of a product beyond its mean sales, which are flows."""

    recourse: list[tuple[Sublot, int, float]]  # By how much later decisions change its arrivals.
    recourse_cost: float
    lines: float
    lines_served: float
    deviations: list[dict[str, float]]  # From the mean, at low, middle and high demand.


@dataclass(frozen=True)
class NetworkPlan:
    lots: dict[Lot, float]
    flows: list[Flow]
    estimates: dict[str, Estimate] = field(default_factory=dict)
    unplanned: set[str] = field(default_factory=set)  # Products for which time ran out.


@dataclass(frozen=True)
class Outcome:
    """A plan, and how much more the best plan can earn, if that is known."""

    plan: NetworkPlan
    gap: float | None = None
    solved_by: SolvedBy = "heuristic"
