"""The annealing's inner loop, which Numba compiles on first use and then keeps on disk.

A move shifts a line, or serves or drops a bundle. If that overdraws a lot, a line of that lot makes
way, and so on for a few links. Lots may stay overdrawn, at a price, but never by firm lines alone.
Threads share the tables: each touches only the lots and bundles that it owns.
"""

from typing import Any, NamedTuple

import numpy as np

from solver_sidecar.solving.jit import compiled, inlined

LINE = np.dtype(
    [
        ("quantity", "f8"),
        *((name, "i4") for name in ("first", "options", "choice", "bundle", "sibling", "place")),
    ],
    align=True,
)
"""`sibling` links the lines of a bundle in a ring; `place` is where it stands in `residents`."""
OPTION = np.dtype([("net", "f8"), ("lot", "i4")], align=True)
"""`net` is the gain less the goods' price in the relaxation."""
LOT = np.dtype(
    [
        *((name, "f8") for name in ("excess", "firm_excess", "idle_cost", "excess_cost")),
        *((name, "i4") for name in ("owner", "first", "residents")),
    ],
    align=True,
)
BUNDLE = np.dtype([("owner", "i4"), ("firm", "?")], align=True)
STEP = np.dtype([("line", "i4"), ("was", "i4")])

UNSERVED = -1
NOBODY = -1
FORBIDDEN = -1e200
ROUNDING = 5e-10
LINKS = 4
DROP_ONE_IN = 5
SWEEPS_BETWEEN_REVIEWS = 8


class State(NamedTuple):
    lines: Any
    options: Any
    lots: Any
    bundles: Any
    residents: Any
    """The lines on each lot, from the lot's `first` on."""


class Climate(NamedTuple):
    losses: Any
    """A sample of the losses that a move is allowed, at this temperature."""
    hope: float
    """How much more than that a move may stand to lose, and still be followed up."""
    dearer: float
    """Multiplies the cost of overdrawing a lot that is found overdrawn."""
    cheaper: float
    """Multiplies it for the other lots."""


@inlined
def _below(dice: Any, limit: Any) -> Any:
    """A random number from 0 to `limit` − 1, by Knuth's linear congruence."""
    dice[0] = dice[0] * 6364136223846793005 + 1442695040888963407
    return (((dice[0] >> 33) & 0x7FFFFFFF) * limit) >> 31


@inlined
def _relief(lot: Any, quantity: float) -> float:
    """How much less a lot's idle or overdrawn stock costs once `quantity` more is drawn."""
    before, after = lot.excess, lot.excess + quantity
    idle, over = -lot.idle_cost, lot.excess_cost
    return max(idle * before, over * before) - max(idle * after, over * after)


@inlined
def _choose(state: State, line: Any, option: Any) -> float:
    """Change a line's option, and return what that gains."""
    gain = 0.0
    firm = line.quantity * state.bundles[line.bundle].firm
    if line.choice != UNSERVED:
        old = state.options[line.choice]
        lot = state.lots[old.lot]
        gain += _relief(lot, -line.quantity) - old.net
        lot.excess -= line.quantity
        lot.firm_excess -= firm
    if option != UNSERVED:
        new = state.options[option]
        lot = state.lots[new.lot]
        gain += _relief(lot, line.quantity) + new.net
        lot.excess += line.quantity
        lot.firm_excess += firm
    line.choice = option
    return gain


@inlined
def _best_other(state: State, line: Any, thread: int, care: float) -> tuple[Any, float]:
    """A line's best other option and its gain. `care`, up to 1, weighs how full the lots are."""
    best, most = UNSERVED, FORBIDDEN
    for option in range(line.first, line.first + line.options):
        lot = state.lots[state.options[option].lot]
        if option != line.choice and lot.owner == thread:
            gain = state.options[option].net + care * _relief(lot, line.quantity)
            if gain > most:
                best, most = option, gain
    return best, most


@inlined
def _in_the_way(state: State, lot: Any, dice: Any) -> int:
    """Of two residents of an overdrawn lot, the one closer in size to the excess."""
    one = state.residents[lot.first + _below(dice, np.int64(lot.residents))]
    other = state.residents[lot.first + _below(dice, np.int64(lot.residents))]
    misfit = abs(state.lines[one].quantity - lot.excess)
    return one if misfit < abs(state.lines[other].quantity - lot.excess) else other


@inlined
def _keep(state: State, steps: Any, count: Any) -> None:
    """Bring the lists of residents up to date."""
    for n in range(count):
        step = steps[n]
        line = state.lines[step.line]
        if step.was != UNSERVED:
            lot = state.lots[state.options[step.was].lot]
            lot.residents -= 1
            last = state.residents[lot.first + lot.residents]
            state.residents[line.place] = last
            state.lines[last].place = line.place
        if line.choice != UNSERVED:
            lot = state.lots[state.options[line.choice].lot]
            line.place = lot.first + lot.residents
            state.residents[line.place] = step.line
            lot.residents += 1


@inlined
def _most_overdrawn(state: State, steps: Any, count: Any) -> Any:
    worst, most = NOBODY, ROUNDING
    for n in range(count):
        choice = state.lines[steps[n].line].choice
        if choice != UNSERVED:
            lot = state.lots[state.options[choice].lot]
            if lot.excess > most and lot.residents:
                worst, most = state.options[choice].lot, lot.excess
    return worst


@inlined
def _touched(state: State, steps: Any, count: Any, bundle: int) -> bool:
    for n in range(count):  # noqa: SIM110 (Numba has no generator expressions)
        if state.lines[steps[n].line].bundle == bundle:
            return True
    return False


@inlined
def _firm_lines_fit(state: State, steps: Any, count: Any) -> bool:
    for n in range(count):
        choice = state.lines[steps[n].line].choice
        if choice != UNSERVED and state.lots[state.options[choice].lot].firm_excess > ROUNDING:
            return False
    return True


@inlined
def _switch(
    state: State, first: Any, thread: int, steps: Any, count: Any, care: float
) -> tuple[float, int]:
    """Drop a line's bundle if it is served, else serve it."""
    gain, index = 0.0, first
    while True:
        line = state.lines[index]
        option = np.int64(UNSERVED)
        if line.choice == UNSERVED:
            option, _ = _best_other(state, line, thread, care)
            if option == UNSERVED:
                return FORBIDDEN, count
        steps[count].line, steps[count].was = index, line.choice
        gain += _choose(state, line, option)
        count += 1
        index = line.sibling
        if index == first:
            return gain, count


@compiled
def anneal(
    state: State,
    climate: Climate,
    thread: int,
    lines: Any,
    lots: Any,
    sweeps: int,
    dice: Any,
    steps: Any,
) -> None:
    """Try a move from each of a thread's `lines`, `sweeps` times. `steps` is room to note one.

    This is one function because each further level of calls adds a second to the compilation.
    """
    for sweep in range(sweeps):
        for start in lines:
            index = start
            line = state.lines[index]
            allowed = climate.losses[_below(dice, len(climate.losses))]

            # Pick another lot. Without one, the move is to serve or drop the line's bundle.
            option = np.int64(UNSERVED)
            if line.choice != UNSERVED:
                option = line.first + _below(dice, np.int64(line.options))
                there = state.options[option]
                if option == line.choice:
                    if _below(dice, np.int64(DROP_ONE_IN)):
                        continue
                    option = np.int64(UNSERVED)
                elif (
                    state.lots[there.lot].owner != thread
                    or state.options[line.choice].net - there.net > allowed + climate.hope
                ):
                    continue

            # Make the move, and while it does not pay, move a line that is in the way.
            gain, count = 0.0, np.int64(0)
            for link in range(LINKS):
                if option != UNSERVED:
                    steps[count].line, steps[count].was = index, line.choice
                    gain += _choose(state, line, option)
                    count += 1
                elif state.bundles[line.bundle].owner == thread:
                    care = _below(dice, np.int64(16)) / 15
                    change, count = _switch(state, index, thread, steps, count, care)
                    gain += change
                else:
                    break
                crowded = _most_overdrawn(state, steps, count)
                hopeless = gain < (-allowed - 6 * climate.hope if link else FORBIDDEN / 2)
                if gain >= -allowed or hopeless or crowded == NOBODY:
                    break
                index = np.int64(_in_the_way(state, state.lots[crowded], dice))
                line = state.lines[index]
                if _touched(state, steps, count, line.bundle):
                    break
                option, most = _best_other(state, line, thread, 1.0)
                if most < 0 and line.sibling == index and not state.bundles[line.bundle].firm:
                    option = np.int64(UNSERVED)

            if gain >= -allowed and _firm_lines_fit(state, steps, count):
                _keep(state, steps, count)
            else:
                for n in range(count):
                    _choose(state, state.lines[steps[n].line], np.int64(steps[n].was))

        if sweep % SWEEPS_BETWEEN_REVIEWS == 0:
            for position in lots:
                lot = state.lots[position]
                lot.excess_cost *= climate.dearer if lot.excess > ROUNDING else climate.cheaper
