"""The annealing's inner loop: ejection-chain moves under Metropolis's rule, compiled by Numba.

In: the state, one round's settings, and a thread's lines and lots. Out: the state, changed.

A move shifts a line, or serves or drops a bundle. If that overdraws a lot, a line of that lot is
ejected, and so on for a few links. Lots may stay overdrawn at a penalty, but never by firm lines
alone, which are those that may be moved and not dropped. Threads share the arrays: each touches
only the lots and bundles that it owns.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver_sidecar.solving.arrays import FloatArray, IntArray, RecordArray
from solver_sidecar.solving.jit import compiled, inlined, record_dtype

LINE = record_dtype("quantity", "first options choice bundle sibling place", int32=True)
"""`sibling` links the lines of a bundle in a ring; `place` is where it stands in `members`."""
OPTION = record_dtype("net", "lot", int32=True)  # `net` is the gain − quantity × the lot's dual.
LOT = record_dtype(
    "excess firm_excess idle_penalty excess_penalty", "owner first members", int32=True
)
BUNDLE = np.dtype([("owner", "i4"), ("firm", "?")], align=True)
STEP = np.dtype([("line", "i4"), ("was", "i4")])  # One change within a move, for undoing it.
Record = Any  # An element of a record array, whose fields Numba reads as attributes.
Index = int | np.int64

UNSERVED = -1
NONE = -1
FORBIDDEN = -1e200
TOLERANCE = 5e-10


class State(NamedTuple):
    lines: RecordArray
    options: RecordArray
    lots: RecordArray
    bundles: RecordArray
    members: NDArray[np.int32]  # The lines on each lot, from the lot's `first` on.


class Settings(NamedTuple):
    """For one round. Numba's cache would not notice a change in `params`, so they are passed in."""

    losses: FloatArray  # A sample of the losses that are accepted at this temperature.
    chain_slack: float
    chain_length: int
    drop_one_in: int
    sweeps_per_penalty_update: int
    penalty_up: float  # Multiplies the excess penalty of a lot that is found overdrawn.
    penalty_down: float  # Multiplies that of the other lots.


@inlined
def _random_below(rng: IntArray, limit: Index) -> Index:
    """A random number from 0 to `limit` − 1, by Knuth's linear congruential generator."""
    rng[0] = rng[0] * 6364136223846793005 + 1442695040888963407
    return (((rng[0] >> 33) & 0x7FFFFFFF) * limit) >> 31


@inlined
def _penalty_saved(lot: Record, quantity: float) -> float:
    """How much less a lot's idle or overdrawn stock costs once `quantity` more is drawn."""
    before, after = lot.excess, lot.excess + quantity
    idle, over = -lot.idle_penalty, lot.excess_penalty
    return max(idle * before, over * before) - max(idle * after, over * after)


@inlined
def _choose(state: State, line: Record, option: Index) -> float:
    """Change a line's option, and return what that gains."""
    gain = 0.0
    firm = line.quantity * state.bundles[line.bundle].firm
    if line.choice != UNSERVED:
        old = state.options[line.choice]
        lot = state.lots[old.lot]
        gain += _penalty_saved(lot, -line.quantity) - old.net
        lot.excess -= line.quantity
        lot.firm_excess -= firm
    if option != UNSERVED:
        new = state.options[option]
        lot = state.lots[new.lot]
        gain += _penalty_saved(lot, line.quantity) + new.net
        lot.excess += line.quantity
        lot.firm_excess += firm
    line.choice = option
    return gain


@inlined
def _best_other(state: State, line: Record, thread: int, weight: float) -> tuple[Index, float]:
    """A line's best other option and its gain. Penalties count by `weight`, from 0 to 1."""
    best, best_gain = UNSERVED, FORBIDDEN
    for option in range(line.first, line.first + line.options):
        lot = state.lots[state.options[option].lot]
        if option != line.choice and lot.owner == thread:
            gain = state.options[option].net + weight * _penalty_saved(lot, line.quantity)
            if gain > best_gain:
                best, best_gain = option, gain
    return best, best_gain


@inlined
def _pick_to_eject(state: State, lot: Record, rng: IntArray) -> int:
    """Of two members of an overdrawn lot, the one closer in size to the excess."""
    one = state.members[lot.first + _random_below(rng, np.int64(lot.members))]
    other = state.members[lot.first + _random_below(rng, np.int64(lot.members))]
    distance = abs(state.lines[one].quantity - lot.excess)
    return one if distance < abs(state.lines[other].quantity - lot.excess) else other


@inlined
def _commit(state: State, steps: RecordArray, count: Index) -> None:
    """Bring the lists of members up to date."""
    for n in range(count):
        step = steps[n]
        line = state.lines[step.line]
        if step.was != UNSERVED:
            lot = state.lots[state.options[step.was].lot]
            lot.members -= 1
            last = state.members[lot.first + lot.members]
            state.members[line.place] = last
            state.lines[last].place = line.place
        if line.choice != UNSERVED:
            lot = state.lots[state.options[line.choice].lot]
            line.place = lot.first + lot.members
            state.members[line.place] = step.line
            lot.members += 1


@inlined
def _most_overdrawn(state: State, steps: RecordArray, count: Index) -> Index:
    worst, max_excess = NONE, TOLERANCE
    for n in range(count):
        choice = state.lines[steps[n].line].choice
        if choice != UNSERVED:
            lot = state.lots[state.options[choice].lot]
            if lot.excess > max_excess and lot.members:
                worst, max_excess = state.options[choice].lot, lot.excess
    return worst


@inlined
def _touched(state: State, steps: RecordArray, count: Index, bundle: int) -> bool:
    for n in range(count):  # noqa: SIM110 (Numba has no generator expressions)
        if state.lines[steps[n].line].bundle == bundle:
            return True
    return False


@inlined
def _accepts(state: State, steps: RecordArray, count: Index, gain: float, max_loss: float) -> bool:
    """Metropolis's rule, for a move that leaves no lot overdrawn by firm lines alone.

    `max_loss` is drawn as −temperature × ln(uniform).
    """
    if gain < -max_loss:
        return False
    for n in range(count):
        choice = state.lines[steps[n].line].choice
        if choice != UNSERVED and state.lots[state.options[choice].lot].firm_excess > TOLERANCE:
            return False
    return True


@inlined
def _toggle_bundle(
    state: State, first: Index, thread: int, steps: RecordArray, count: Index, weight: float
) -> tuple[float, Index]:
    """Drop a line's bundle if it is served, else serve it."""
    gain, index = 0.0, first
    while True:
        line = state.lines[index]
        option: Index = np.int64(UNSERVED)
        if line.choice == UNSERVED:
            option, _ = _best_other(state, line, thread, weight)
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
    settings: Settings,
    thread: int,
    lines: IntArray,
    lots: IntArray,
    sweeps: int,
    rng: IntArray,
    steps: RecordArray,
) -> None:
    """Try a move from each of a thread's `lines`, `sweeps` times. `steps` records the move.

    This is one function because each further level of calls adds a second to the compilation.
    """
    for sweep in range(sweeps):
        for start in lines:
            index = start
            line = state.lines[index]
            max_loss = settings.losses[_random_below(rng, len(settings.losses))]

            # Pick another lot. Without one, the move is to serve or drop the line's bundle.
            option: Index = np.int64(UNSERVED)
            if line.choice != UNSERVED:
                option = line.first + _random_below(rng, np.int64(line.options))
                target = state.options[option]
                if option == line.choice:
                    if _random_below(rng, np.int64(settings.drop_one_in)):
                        continue
                    option = np.int64(UNSERVED)
                elif (
                    state.lots[target.lot].owner != thread
                    or state.options[line.choice].net - target.net > max_loss + settings.chain_slack
                ):
                    continue

            # Make the move, and while it loses too much, eject a line from an overdrawn lot.
            gain = 0.0
            count: Index = np.int64(0)
            for link in range(settings.chain_length):
                if option != UNSERVED:
                    steps[count].line, steps[count].was = index, line.choice
                    gain += _choose(state, line, option)
                    count += 1
                elif state.bundles[line.bundle].owner == thread:
                    weight = _random_below(rng, np.int64(16)) / 15
                    change, count = _toggle_bundle(state, index, thread, steps, count, weight)
                    gain += change
                else:
                    break
                overdrawn = _most_overdrawn(state, steps, count)
                hopeless = gain < (-max_loss - 6 * settings.chain_slack if link else FORBIDDEN / 2)
                if gain >= -max_loss or hopeless or overdrawn == NONE:
                    break
                index = np.int64(_pick_to_eject(state, state.lots[overdrawn], rng))
                line = state.lines[index]
                if _touched(state, steps, count, line.bundle):
                    break
                option, its_gain = _best_other(state, line, thread, 1.0)
                if its_gain < 0 and line.sibling == index and not state.bundles[line.bundle].firm:
                    option = np.int64(UNSERVED)

            if _accepts(state, steps, count, gain, max_loss):
                _commit(state, steps, count)
            else:
                for n in range(count):
                    _choose(state, state.lines[steps[n].line], np.int64(steps[n].was))

        if sweep % settings.sweeps_per_penalty_update == 0:
            for position in lots:
                lot = state.lots[position]
                over = lot.excess > TOLERANCE
                lot.excess_penalty *= settings.penalty_up if over else settings.penalty_down
