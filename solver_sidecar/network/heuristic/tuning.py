"""The two steps that simulate: tuning a solution, and estimating what it will earn."""

from dataclasses import replace

import numpy as np

from solver_sidecar.network.graph import Network
from solver_sidecar.network.heuristic.annealing import Annealer, MasterSchedule
from solver_sidecar.network.heuristic.resources import Resources
from solver_sidecar.network.heuristic.simulation import Simulation
from solver_sidecar.network.mip.fix_and_optimise import Optimiser
from solver_sidecar.network.mip.solution import Solution
from solver_sidecar.network.needs import Needs, firm_needs
from solver_sidecar.network.params import PARAMS
from solver_sidecar.network.plan import NetworkPlan
from solver_sidecar.solving.deadline import Deadline


def scheduled_needs(network: Network, solution: Solution, deadline: Deadline) -> Needs:
    """For each simulated product, its firm demand and the goods that it should have for sale."""
    master = MasterSchedule(Resources(network, solution))
    Annealer(master).run(deadline)
    return {
        own.product.id: [*firm_needs(network, own.product), *own.needs()]
        for own in master.schedules
    }


def with_estimates(optimiser: Optimiser) -> NetworkPlan:
    """Simulated sales replace the MIP's. The streams are new, so tuning cannot flatter them."""
    network, solution, plan = optimiser.network, optimiser.best, optimiser.plan
    master, estimates, flows = MasterSchedule(Resources(network, solution)), {}, []
    rng = np.random.default_rng([network.request.options.seed, 1])
    for schedule in master.schedules:
        slack = master.room(schedule), master.share(schedule)
        simulation = Simulation(schedule, PARAMS.estimate_streams, rng)
        sales, estimates[schedule.product.id] = simulation.estimate(*slack)
        flows += sales
    for flow in plan.flows:
        if flow.sublot.product not in estimates or flow.purpose in ("firm", "input"):
            flows.append(flow)
    return replace(plan, flows=flows, estimates=estimates)
