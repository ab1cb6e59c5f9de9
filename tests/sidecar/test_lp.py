"""The LP builder, on programs whose optimum is plain to see."""

import numpy as np
import pytest
from pytest import approx

from solver_sidecar.errors import CheckFailed
from solver_sidecar.reading import parse_request
from solver_sidecar.registry import MODELS
from solver_sidecar.solving.deadline import Deadline
from solver_sidecar.solving.lp import LinearProgram, Solution
from solver_sidecar.solving.lp_batch import Batch
from tests.sidecar.support import NO_HURRY, example


def knapsack():
    """Two items of weight 2, worth 3 and 2, and room for 3."""
    program = LinearProgram()
    items = [program.add_variable(1, value, integer=True) for value in (3, 2)]
    program.add_constraint([(item, 2) for item in items], 3)
    program.offset = 10
    return program


def test_a_mip_has_its_optimum_and_its_relaxation_a_higher_bound():
    solution = knapsack().maximise(Deadline.after(NO_HURRY))
    assert solution == Solution(approx([1, 0]), approx(13), proven=True)
    assert knapsack().relaxation_bound(Deadline.after(NO_HURRY)) == approx(14)


def test_a_goal_replaces_the_objective_and_its_offset():
    solution = knapsack().maximise(Deadline.after(NO_HURRY), goal=[(1, 1)])
    assert (solution.values, solution.bound) == (approx([0, 1]), approx(1))


def test_with_no_time_there_is_no_solution_but_still_a_bound():
    assert knapsack().maximise(Deadline.after(0)) == Solution()
    assert knapsack().relaxation_bound(Deadline.after(0)) == 15


def test_single_constraints_and_arrays_of_them_can_be_mixed():
    program = LinearProgram()
    columns = program.add_variables([3, 2, 1])
    program.add_constraint([(0, 1), (1, 1)], 5)
    rows = program.add_constraints(-np.inf, [2, 9])
    program.add_constraint([], -1)
    program.add_constraint([(1, 1), (2, 1)], 7)
    program.set_coefficients(rows, columns[:2], [1, 2])
    assert program.maximise(Deadline.after(NO_HURRY)).values == approx([2, 3, 4])


def test_each_copy_in_a_batch_is_minimised_with_its_own_bounds():
    program = LinearProgram()
    sources = program.add_variables([1, 5], [4, 10])
    demand = program.add_constraints([0])
    program.set_coefficients(demand, sources)
    batch = Batch(program, 2)
    batch.bound_rows(demand, [[3], [6]], [[3], [6]])
    assert batch.solve()
    values, duals = batch.read("col_value", "row_dual")
    assert (values.tolist(), duals.tolist()) == ([[3, 0], [4, 2]], [[1], [5]])
    batch.bound_rows(demand, 15, 15)
    assert not batch.solve()


def test_an_error_in_a_callback_is_raised():
    def refuse(_):
        raise CheckFailed("refused")

    with pytest.raises(CheckFailed, match="refused"):
        knapsack().maximise(Deadline.after(NO_HURRY), on_solution=refuse)


def test_an_error_in_a_callback_is_raised_through_pyomo():
    def refuse_the_mips_plan(candidate):
        if candidate.solved_by == "mip" and candidate.bound is None:
            raise CheckFailed("refused")

    request = parse_request(example("promise", options={"method": "mip"}))
    with pytest.raises(CheckFailed, match="refused"):
        MODELS["promise"].search(request, Deadline.after(NO_HURRY), refuse_the_mips_plan)
