"""Values a product's schedule on streams of order lines. The selling rules are set out here."""

from collections import defaultdict

import numpy as np

from solver_sidecar.network.heuristic import kernel, streams
from solver_sidecar.network.heuristic.schedule import Schedule, decision_period
from solver_sidecar.network.params import PARAMS
from solver_sidecar.network.plan import MIN_FLOW, Estimate, Flow, Sublot
from solver_sidecar.solving.arrays import BoolArray, FloatArray, RecordArray


class Simulation:
    def __init__(self, schedule: Schedule, count: int, rng: np.random.Generator) -> None:
        self.schedule, self.network, self.product = schedule, schedule.network, schedule.product
        self.streams = streams.sample(self.product, count, rng)
        tranches = self._tranches()
        prices, acceptance = self._terms(self.streams.classes, self.streams.due, tranches)
        can_raise = self._can_raise(prices)
        self.market = kernel.Market(
            self._lines(prices != kernel.UNFIT, can_raise),
            tranches,
            self._lots(),
            self.streams.sizes,
            prices,
            acceptance,
            can_raise.astype(float),
            schedule.yields,
            self._weights(tranches),
        )
        self.state = kernel.State.of(self.market)
        self._end_limit = float(self.product.end_stock.up_to if self.product.end_stock else 0)

    def margin(self, room: FloatArray, share: FloatArray, *, record: bool = False) -> float:
        """Later decisions can raise each lot by its `share` of the way to its `room`."""
        lots = self.schedule.quantities, room, share
        return kernel.simulate(self.market, self.state, *lots, self._end_limit, record)

    def estimate(self, room: FloatArray, share: FloatArray) -> tuple[list[Flow], Estimate]:
        """The mean sales and end stock, and what else is expected."""
        self.margin(room, share, record=True)
        state, tranches, work = self.state, self.schedule.tranches, self.state.work
        sold: dict[tuple[Sublot, int, int], float] = defaultdict(float)
        for line, tranche in zip(*np.nonzero(state.sold > MIN_FLOW), strict=True):
            due, customers = int(self.streams.due[line]), int(self.streams.classes[line])
            sold[tranches[tranche][0], due, customers] += float(state.sold[line, tranche])
        flows = [Flow(s, due, "forecast", index, mean) for (s, due, index), mean in sold.items()]
        flows += [
            Flow(sublot, self.network.periods, "end", None, mean)
            for (sublot, _), mean in zip(tranches, state.counted.tolist(), strict=True)
            if mean > MIN_FLOW
        ]
        added = (state.added.mean(axis=1) @ self.schedule.yields).tolist()
        return flows, Estimate(
            [(*tranche, mean) for tranche, mean in zip(tranches, added, strict=True) if mean],
            float(work[kernel.RECOURSE_COST].mean()),
            float((self.streams.sizes > 0).sum(axis=0).mean()),
            float(work[kernel.SERVED].mean()),
            self._deviations(room, share),
        )

    def _deviations(self, room: FloatArray, share: FloatArray) -> list[dict[str, float]]:
        """The same lots under each scenario's demand. The profits are centred on the mean."""
        mean, rows = self._means(self.market, self.state), []
        by_line = ("lines", "prices", "acceptance", "can_raise")
        twice = {name: getattr(self.market, name).repeat(2, axis=0) for name in by_line}
        for sizes in streams.scenarios(self.streams):
            market = self.market._replace(sizes=sizes, **twice)
            state, lots = kernel.State.of(market), (self.schedule.quantities, room, share)
            kernel.simulate(market, state, *lots, self._end_limit, True)
            rows.append(self._means(market, state))
        mean["profit"] = sum(row["profit"] / len(rows) for row in rows)
        return [{name: value - mean[name] for name, value in row.items()} for row in rows]

    @staticmethod
    def _means(market: kernel.Market, state: kernel.State) -> dict[str, float]:
        spoilt = 1 - market.tranches["end_share"]
        figures = {
            "demand": market.sizes.sum(axis=0),
            "sales": state.work[kernel.SALES],
            "spoilage": spoilt @ state.stock,
            "revenue": state.work[kernel.REVENUE],
            "spoilage_cost": (spoilt * market.tranches["waste_cost"]) @ state.stock,
            "end_value": state.work[kernel.END_VALUE],
            "profit": state.work[kernel.MARGIN],
        }
        return {name: float(values.mean()) for name, values in figures.items()}

    def _lines(self, fits: BoolArray, can_raise: BoolArray) -> RecordArray:
        request, own = self.network.request, self.streams
        shoppers, picks = self._are_shoppers(), request.picking == "freshest_first"
        lines = np.zeros(len(own.due), kernel.LINE)
        lines["placed"], lines["due"], lines["divisible"] = own.placed, own.due, own.divisible
        lines["freshest_first"] = np.where(shoppers, picks, request.lot_choice == "freshest")
        lines["blocked_by_younger"] = shoppers & picks
        lines["first"], lines["last"] = _ranges(fits)
        lines["first_lot"], lines["last_lot"] = _ranges(can_raise)
        return lines

    def _are_shoppers(self) -> BoolArray:
        shops = np.array([bool(row.acceptance) for row in self.product.classes])
        return shops[self.streams.classes]

    def _can_raise(self, prices: FloatArray) -> BoolArray:
        """By line and lot: whether order entry could make or buy more for it."""
        bills = self.schedule.bills
        # Orders may come after the day's shift.
        latest = [lot.period - (bill.arc.source.kind == "make") for lot, bill in bills.items()]
        at_hand = np.array([not bill.is_planned_ahead for bill in bills.values()], bool)
        suits = (prices != kernel.UNFIT) @ self.schedule.yields.T > 0
        may = ~self._are_shoppers() & (self.network.request.promise_from == "capacity")
        return suits & at_hand & (self.streams.placed[:, None] <= latest) & may[:, None]

    def _tranches(self) -> RecordArray:
        network, schedule, keeps = self.network, self.schedule, 1 - self.product.decay
        holding, rows = self.product.holding_cost, []
        for (sublot, available), given in zip(schedule.tranches, schedule.given, strict=True):
            last, waste = network.last_period(sublot), network.subtypes[sublot[:2]].spoilage_cost
            periods = min(last, network.periods) - available
            end_share = keeps**periods * (last > network.periods)
            leftover = holding * periods + waste * (1 - end_share)
            costs = holding, keeps, waste, leftover, network.end_value(sublot), end_share
            promisable = schedule.promisable[sublot, available]
            rows.append((given, *costs, sublot.vintage, available, promisable))
        return np.array(rows, kernel.TRANCHE)

    def _lots(self) -> RecordArray:
        schedule, rows = self.schedule, []
        for position, (lot, bill) in enumerate(schedule.bills.items()):
            sizes = bill.arc.source.multiple or 0.0, schedule.yields[position].sum()
            timing = decision_period(self.network, lot), schedule.running[position]
            rows.append((bill.unit_cost, bill.setup_cost, *sizes, *timing))
        return np.array(rows, kernel.LOT)

    def _terms(
        self, classes: np.ndarray, due: np.ndarray, tranches: RecordArray
    ) -> tuple[FloatArray, FloatArray]:
        """By line and tranche: the price, and the share of the line that accepts its age."""
        sublots = [sublot for sublot, _ in self.schedule.tranches]
        last = np.array([self.network.last_period(sublot) for sublot in sublots])
        age = (due[:, None] - tranches["vintage"]).clip(0) * np.isfinite(last)
        there = (tranches["available"] <= due[:, None]) & (due[:, None] <= last)
        prices, acceptance = np.zeros(age.shape), np.zeros(age.shape)
        for index, row in enumerate(self.product.classes):
            own = classes == index
            fits = there[own] & np.array([row.subtype in (None, s.subtype) for s in sublots], bool)
            fits &= row.max_age is None or age[own] <= row.max_age
            prices[own] = np.where(fits, np.take(row.prices, age[own], mode="clip"), kernel.UNFIT)
            acceptance[own] = np.take(row.acceptance or [1.0], age[own], mode="clip")
        return prices, acceptance

    def _weights(self, tranches: RecordArray) -> FloatArray:
        """By lot and tranche, the coefficients of the linear decision rule in `kernel._correct`.

        Other stock counts against a lot as far as the lot's customers would take it instead.
        """
        ready = np.array([bill.arc.ready for bill in self.schedule.bills.values()], int)
        shares = np.array([row.share for row in self.product.classes])
        classes = np.tile(np.arange(len(shares)), len(ready))
        prices, acceptance = self._terms(classes, np.repeat(ready, len(shares)), tranches)
        shape = len(ready), len(shares), len(tranches)
        takes = ((prices != kernel.UNFIT) * acceptance).reshape(shape)
        subtypes = [sublot.subtype for sublot, _ in self.schedule.tranches]
        asks = [[row.subtype in (None, s) for s in subtypes] for row in self.product.classes]
        wanted = (shares @ np.array(asks, float)).clip(MIN_FLOW)
        lots, yields = self.schedule.lots, self.schedule.yields
        same = np.array([[lot.subtype in ("", s) for s in subtypes] for lot in lots], float)
        weights = (shares @ takes) / wanted * same.reshape(yields.shape) * (yields == 0)
        return PARAMS.correction * weights / yields.sum(axis=1, keepdims=True)


def _ranges(marked: BoolArray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's first and last marked column."""
    columns = np.broadcast_to(np.arange(marked.shape[1]), marked.shape)
    first = columns.min(axis=1, where=marked, initial=marked.shape[1])
    return first, columns.max(axis=1, where=marked, initial=-1)
