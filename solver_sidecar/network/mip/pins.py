"""Pins in the MIP: constraint (15). A penalty keeps them, so that no pin makes it infeasible."""

from collections import defaultdict
from collections.abc import Mapping

from solver_sidecar.network.graph import Network
from solver_sidecar.network.needs import pin_penalty
from solver_sidecar.network.plan import Lot
from solver_sidecar.solving.lp import LinearProgram, Terms


def missed(network: Network, lots: Mapping[Lot, float]) -> dict[tuple[str, int], float]:
    """By product and period, what the lots lack of its pin."""
    rest = dict(network.pins)
    for lot, quantity in lots.items() if rest else ():
        if pin := network.pin_of(lot):
            rest[pin] = max(rest[pin] - quantity, 0.0)
    return rest


def penalty(network: Network, lots: Mapping[Lot, float]) -> float:
    lacking = missed(network, lots).items()
    return sum(rest * pin_penalty(network, *pin) for pin, rest in lacking if rest)


def add_pins(
    network: Network, program: LinearProgram, free: Mapping[Lot, int], fixed: Mapping[Lot, float]
) -> None:
    """(15) A pin's lots, and what is missed of it, add up to its quantity."""
    members: dict[tuple[str, int], Terms] = defaultdict(list)
    for lot, x in free.items() if network.pins else ():
        if pin := network.pin_of(lot):
            members[pin].append((x, 1.0))
    rest = missed(network, fixed)
    for pin, terms in members.items():
        short = program.add_variable(rest[pin], -pin_penalty(network, *pin))
        program.add_constraint([*terms, (short, 1.0)], rest[pin], rest[pin])
