"""The tuning constants of the network search."""

from dataclasses import dataclass


@dataclass(frozen=True)
class NetworkParams:
    """A time share is of the time left when its step begins."""

    # The model.
    firm_priority: float = 100.0  # A unit of firm demand, as a multiple of the dearest unit.
    pin_priority: float = 10.0  # A unit of a pin, as a multiple of one of firm demand.
    tie_break: float = 1e-5  # A token cost of ordering and of holding, as a share of the value.
    min_value: float = 0.01  # Of a unit that has no cost or price.
    max_safety: float = 3.0  # In standard deviations; it only bounds the size of a lot.
    max_lot: float = 1e12
    max_vintages: int = 7  # Of planned goods, that a transfer or an age-setting input can take.
    max_integer_count: int = 30  # A larger count of batches or multiples is relaxed at first.

    # The MIP. Its gaps are shares of the demand's value.
    max_lots_auto_mip: int = 600  # Up to this size, `auto` tries the full MIP.
    max_lots_full_mip: int = 300_000  # For method `mip`, whose model then takes several GB.
    profit_share: float = 0.1  # Of that value, to turn the request's gap into such a gap.
    full_mip_nodes: int = 500  # Branch-and-bound nodes, under `auto`.
    subproblem_gap: float = 2e-3
    untuned_gap: float = 0.02  # For the plan that the annealer starts from.
    subproblem_nodes: int = 20
    rounding_gap: float = 1e-5  # For the second stage, which makes the relaxed counts whole.
    rounding_nodes: int = 5

    # Fix-and-optimise.
    window: int = 8  # The periods in which a subproblem may open lots.
    max_families: int = 3
    sampled_families: int = 12  # From which those that compete most are taken.
    patience: int = 4  # Subproblems in a row that may fail, for each family.
    min_progress: float = 0.1  # As a share of the dearest unit.

    # Simulation.
    streams: int = 128  # Of order lines, for tuning.
    estimate_streams: int = 384  # Fresh ones, for the result.
    max_variation: float = 5.0  # The largest coefficient of variation of a period's demand.
    max_size_variation: float = 0.5  # The squared one of a line's size.
    confirmed_ahead: int = 1  # Periods before it starts that a manufacturing order is confirmed.
    correction: float = 0.7  # The share of a surprise in stock that the next lot makes up for.
    slack_pooling: float = 0.75  # Of n products on a line, each counts on n^-this of its slack.

    # Annealing. Temperatures are shares of a period's margin.
    rounds: int = 30
    moves_a_period: int = 3  # Of each product, in each round.
    min_lot: float = 0.05  # As a share of a period's demand.
    whole_units_from: float = 20.0  # With less demand in a period, lots are in hundredths.
    min_margin: float = 0.1  # As a share of the value, so that no temperature is zero.
    early_bias: float = 1.8  # The power of the uniform number that picks a lot.
    step_decades: float = 1.7  # Steps are log-uniform, from a period's demand down by so many.
    move_weights: tuple[tuple[str, float], ...] = (
        ("add", 4),  # Raise any lot, open or not.
        ("restore", 4),  # Give a lot its draft's quantity.
        ("toggle", 12),  # Open or close a lot.
        ("resize", 35),
        ("exchange", 17),  # Move a quantity between two neighbouring lots.
        ("close", 6),
        ("shift", 22),  # Move setups to an earlier or later period, or to another source.
    )
    earlier_share: float = 0.6  # Of the reinsertions, those that go to the lot before.
    ejection_share: float = 0.7  # Of the moves that lack room; the others cut their own lot.
    reinsertion_share: float = 0.7  # Of the ejected quantities.
    search_noise: float = 0.005  # What another seed may gain, as a share of a product's margin.
    max_ejections: int = 2  # From one resource, in one move.
    start_temperature: float = 0.02
    end_temperature: float = 0.0005
    churn_cost: float = 0.001  # Of changing a draft that is not yet due, as a share of its value.

    # Time.
    max_size_one_process: int = 2000  # Sources × periods; starting others would take longer.
    min_part_share: float = 0.05  # For each independent network.
    construction_share: float = 0.6
    first_plan_share: float = 0.4  # For the plan that the annealer starts from.
    tuning_share: float = 0.5
    full_mip_share: float = 0.5
    setups_share: float = 0.9  # For the first stage of a MIP.
    subproblem_share: float = 0.1
    max_overrun: float = 4.0  # A family may take so many times its even share.
    report_share: float = 0.05
    finish_share: float = 0.05  # Kept for the estimates and the check.
    overtime_seconds: float = 0.5  # To finish what has been found.
    idle_overtime_seconds: float = 60.0  # For the plan with no lots, without which there is none.


PARAMS = NetworkParams()
