"""An algorithm portfolio: annealing and fix-and-optimise, beside the full MIP if a core is free.

In: a problem and its incumbent. Out: better plans and a bound, on the incumbent.

Annealing packs lots well, but seldom swaps one long order for another. HiGHS does that well.
"""

from solver_sidecar.promise.heuristic.crossover import partition_crossover
from solver_sidecar.promise.heuristic.search import Heuristic
from solver_sidecar.promise.mip.concurrent_mip import ConcurrentMip
from solver_sidecar.promise.mip.fix_and_optimise import FixAndOptimise
from solver_sidecar.promise.params import PARAMS
from solver_sidecar.promise.problem import Assignment, Problem
from solver_sidecar.promise.repair import repair
from solver_sidecar.solving import parallel
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.incumbent import Incumbent


def improve(problem: Problem, best: Incumbent[Assignment], deadline: Deadline) -> None:
    heuristic = Heuristic(problem, best)
    if not heuristic.prepare(deadline):
        return
    neighbourhoods = FixAndOptimise(problem, heuristic.tables, best)
    long_orders = len(problem.bundles) < len(problem.lines)
    share = PARAMS.annealing_share_with_long_orders if long_orders else PARAMS.annealing_share
    cores = parallel.available_cores()
    if cores == 1:
        converged = heuristic.anneal(deadline.share(share))
    else:
        heuristic.cores = cores - 1
        until = deadline.share(PARAMS.concurrent_mip_share)
        with ConcurrentMip(problem, heuristic.tables, best, until) as mip:
            converged = heuristic.anneal(deadline.share(share))
            while not (mip.finished or best.within(problem.request.options.gap)):
                neighbourhoods.improve(until, stop=mip.has_news)
                if draft := mip.next_plan():
                    child = partition_crossover(problem, best.plan, repair(problem, draft))
                    best.offer(repair(problem, child), "mip")
                best.tighten(mip.bound())
        heuristic.cores = cores
    neighbourhoods.improve(deadline)
    if not converged:
        heuristic.anneal(deadline)
