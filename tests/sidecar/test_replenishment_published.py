"""The published model, on the papers' figures and beyond them."""

import pytest

from .replenishment_support import levels, random_request, single, unmet
from .support import solved

PUBLISHED = {"method": "expected_value", "rounding": "up"}
EXAMPLE = single(
    [1900, 950, 40, 80, 30, 150, 800, 950, 1100, 350, 150, 700],
    **PUBLISHED | {"cv": 0.333, "setup_cost": 3000, "holding_cost": 1, "waste_cost": 4},
)
ERRATIC = single(
    [360, 730, 315, 1715, 660, 1770, 582, 14, 130, 404, 220, 300],
    **PUBLISHED | {"setup_cost": 1500, "waste_cost": 0},
)
ROSSI = single(
    [100, 125, 25, 40, 30, 80, 110, 50],
    **PUBLISHED | {"cv": 0.2, "rounding": "nearest", "usable_periods": 4},
    **{"unit_cost": 5, "holding_cost": 1, "waste_cost": 2},
)


@pytest.mark.parametrize(
    ("document", "cost", "up_to"),
    [
        (EXAMPLE, 46358, {1: 2941, 2: 1511, 4: 745, 7: 2431, 9: 1703, 10: 709, 12: 1084}),
        (
            EXAMPLE | {"issuing": "free"},
            45968,
            {1: 2941, 2: 1511, 4: 355, 7: 2431, 9: 1703, 10: 709, 12: 1084},
        ),
        (ERRATIC, 27400, {1: 1764, 4: 3131, 6: 2498, 7: 1104, 10: 1150}),
        (ROSSI, 3762, {1: 133, 2: 192, 4: 86, 6: 106, 7: 146, 8: 66}),
    ],
    ids=["example", "free issuing", "erratic", "rossi"],
)
def test_the_papers_examples(document, cost, up_to):
    result = solved(document)
    assert (result["status"], result["objective"]) == ("optimal", pytest.approx(cost))
    assert levels(result) == pytest.approx(up_to)
    assert cost * 0.9999 <= result["bound"] <= result["objective"]


def test_calibration_meets_the_target_that_the_published_plan_misses():
    published = solved(ERRATIC)["simulated"]
    result = solved(ERRATIC | {"method": "calibrated", "runs": 100_000})
    assert published["service"][8] == pytest.approx(0.72, abs=0.015)
    assert min(result["simulated"]["service"]) >= 0.945
    assert (result["status"], result["bound"]) == ("feasible", None)
    assert result["objective"] == result["simulated"]["cost"] < 1.04 * published["cost"]


def test_rossis_fixed_quantity_rule_is_found_and_beaten():
    result = solved(ROSSI | {"method": "calibrated"})
    by_level, by_quantity = result["baselines"]
    assert (by_level["rule"], by_quantity["rule"], by_quantity["review"]) == ("RS", "RQ", 4)
    assert by_quantity["quantity"] == pytest.approx(344, abs=2)
    for baseline in result["baselines"]:
        assert baseline["meets_target"]
        assert baseline["cost_interval"][0] > 1.25 * result["objective"]


def test_safety_stock_covers_the_lead_time():
    stock = [{"age": 0, "quantity": 150}]
    fields = {"cv": 0.2, "lead_time": 1, "opening_stock": stock, **PUBLISHED}
    [order] = solved(single([100, 100], **fields))["orders"]
    # 1.645 × 20 × √2 = 46.5
    assert (order["up_to"], order["expected_quantity"]) == pytest.approx((247, 97))


def test_a_slow_mover_gets_the_quantile_of_its_own_distribution():
    # P(demand ≤ 1) = 0.91 and P(demand ≤ 2) = 0.986
    result = solved(single([0.5], distribution="poisson", method="expected_value"))
    assert levels(result) == {1: 2}


def test_demand_before_the_first_arrival_is_backlogged_or_lost():
    fields = {"cv": 0, "lead_time": 1, **PUBLISHED}
    backlog, lost = (
        solved(single([30, 50], shortage=kind, **fields)) for kind in ("backlog", "lost")
    )
    assert (levels(backlog), levels(lost)) == ({1: 80}, {1: 50})
    assert unmet(backlog) == unmet(lost) == {1: "lead_time"}


def test_certain_demand_in_thirds_is_never_short_by_rounding():
    stock = [{"age": 0, "quantity": 30}]
    fields = {"cv": 0, "lead_time": 3, "shortage": "lost", "setup_cost": 0, "opening_stock": stock}
    result = solved(
        single([each / 3 for each in (4, 7, 1, 5, 8, 2, 7, 4, 10)], **fields | PUBLISHED)
    )
    assert result["simulated"]["service"] == [1] * 9
    assert result["simulated"]["cost"] == pytest.approx(result["objective"])


@pytest.mark.parametrize("seed", range(12))
def test_every_feature_together_gives_a_proven_plan(seed):
    document = random_request(seed) | PUBLISHED | {"runs": 100}
    oldest_first, free = (solved(document | {"issuing": rule}) for rule in ("fifo", "free"))
    assert oldest_first["status"] == free["status"] == "optimal"
    assert free["bound"] <= oldest_first["objective"] + 1e-3
