"""The last plan's drafts: which may be replaced, which stay, and writing the new ones."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta

from odoo.models import BaseModel

from ..base import Planner
from ..links import BOUGHT, LINKS, MADE, MOVED, PLANS, applied_rows
from ..network.flows import Replaced
from ..network.sources import Network
from ..orders import manufacturing, purchasing, transfers
from ..orders.manufacturing import PlannedOrder, ready_day
from ..schema import network as schema
from .lots import Lot
from .rows import harvest_date

# A draft is kept if the new rows equal those that it was written from, in these fields.
COMPARED = {
    BOUGHT: ("source", "date", "arrives", "quantity", "price"),
    MADE: ("source", "date", "quantity", "hours"),
    MOVED: ("source", "date", "arrives", "quantity", "subtype_id", "harvest_date"),
}


def replaceable(planner: Planner) -> Replaced:
    """Other runs' unedited drafts, but not on frozen days, nor those of a replenishment policy."""
    run, frozen = planner.run, planner.days[: planner.run.frozen_days]
    replenished = planner.env["perish.replenishment"]._replenished_keys(planner.warehouses)
    productions = planner.env["mrp.production"].search(
        [
            ("state", "=", "draft"),
            ("perish_run_id", "any", [("kind", "in", PLANS), ("id", "!=", run.id)]),
            ("picking_type_id.warehouse_id", "in", planner.warehouses.ids),
        ]
    )
    productions = productions._perish_untouched().filtered(
        lambda order: (
            (order.product_id, order._perish_warehouse()) not in replenished
            and ready_day(order) <= planner.last_day
            and not {_start_day(order), ready_day(order)}.intersection(frozen)
        )
    )
    chains = transfers.untouched_drafts(planner)
    rfqs = purchasing.replaceable(planner, PLANS)
    pickings = planner.env["stock.picking"]
    moved = _rows_of(MOVED, pickings.union(*chains)).filtered(
        lambda row: row.run_id != run and row.date not in frozen and row.arrives <= planner.last_day
    )
    bought = _rows_of(BOUGHT, rfqs).filtered(
        lambda row: (
            row.run_id != run
            and row.date not in frozen
            and (run.include_purchases or _is_subcontracted(row))
        )
    )
    return Replaced(productions, moved.picking_id._perish_steps(), bought.purchase_id)


def request_rows(
    planner: Planner, network: Network, replaced: Replaced, sources: Sequence[schema.Source]
) -> Iterator[schema.Draft]:
    """The drafts that the solver could propose again as they are."""
    found = [
        (source.id, _start_day(order), order.product_uom_qty, 0)
        for order in replaced.productions
        if (source := network.source_of(order))
    ]
    found += [(r.source, r.date, r.quantity, 0) for r in _rows_of(BOUGHT, replaced.rfqs)]
    for row in _rows_of(MOVED, replaced.transfers):
        found.append((row.source, row.date, row.quantity, row.subtype_id.id))
    periods = {source["id"]: source["periods"] for source in sources}
    for source_id, day, quantity, subtype_id in found:
        if (period := planner.period(day)) in periods.get(source_id, ()):
            draft: schema.Draft = {"source": source_id, "period": period, "quantity": quantity}
            yield {**draft, "subtype": str(subtype_id)} if subtype_id else draft


class DraftWriter:
    """Brings the drafts in line with the open rows, in parts that each leave a consistent state."""

    def __init__(self, planner: Planner, network: Network, lots: Mapping[int, Lot]) -> None:
        self.planner, self.run, self.network, self.lots = planner, planner.run, network, lots

    def apply(self, rows: Sequence[BaseModel], replaced: Replaced, limit: int) -> bool:
        """Handles about `limit` drafts. Old ones go before new ones come, so none is doubled."""
        old = self._by_content(replaced)
        kept, new = {}, []
        for document in self._documents(rows):
            if same := old[_content(document)]:
                kept[document] = same.pop()
            else:
                new.append(document)
        obsolete = [draft for drafts in old.values() for draft in drafts]
        _delete(obsolete[:limit])
        room, part = limit - len(obsolete), []
        for document in (*kept, *new):
            if room > 0:
                part.append(document)
                room -= len(document)
        self._keep({document: kept[document] for document in part if document in kept})
        self._write([document for document in part if document not in kept])
        return len(obsolete) <= limit and len(part) == len(kept) + len(new)

    def _documents(self, rows: Sequence[BaseModel]) -> list[BaseModel]:
        """The rows of each order, request for quotation or transfer."""
        groups: dict[object, list[BaseModel]] = defaultdict(list)
        for row in rows:
            source, key = self.lots[row.lot_index].source, row
            if source.price:
                line = source.price.line
                key = (row.warehouse_id, row.date, line.partner_id, line.currency_id, source.kind)
            elif source.origin:
                key = (row.date, row.arrives, *source.rules)
            groups[key].append(row)
        return [own[0].union(*own) for own in groups.values()]

    def _by_content(self, replaced: Replaced) -> dict[object, list[BaseModel]]:
        """The old drafts by their rows' content, None if outdated. A transfer is its first step."""
        found: dict[object, list[BaseModel]] = defaultdict(list)
        drafts = {MADE: replaced.productions, BOUGHT: replaced.rfqs, MOVED: replaced.transfers}
        for model, own in drafts.items():
            by_draft = _rows_of(model, own).grouped(LINKS[model])
            for draft in by_draft if model == MOVED else own:
                rows = by_draft.get(draft)
                is_current = rows and not (model == MADE and _is_outdated(draft, rows))
                found[_content(rows) if is_current else None].append(draft)
        return found

    def _keep(self, kept: Mapping[BaseModel, BaseModel]) -> None:
        """Pass unchanged drafts to this run, and give manufacturing orders their new times."""
        made = [rows for rows in kept if rows._name == MADE]
        if made:
            orders = self.run.env["mrp.production"].union(*map(kept.get, made))
            manufacturing.set_dates(orders, list(map(self._planned, made)))
        for rows, draft in kept.items():
            drafts = draft._perish_steps() if rows._name == MOVED else draft
            drafts.perish_run_id = self.run
            _mark_applied(rows, draft)

    def _write(self, documents: Sequence[BaseModel]) -> None:
        rfqs, steps = self.run.env["purchase.order"], self.run.env["stock.picking"]
        moved = [self._transfer(rows) for rows in documents if rows._name == MOVED]
        for plan, own in zip(moved, transfers.write_transfers(self.run, moved), strict=True):
            _mark_applied(plan.rows, own[0])
            steps |= own
        if made := [rows for rows in documents if rows._name == MADE]:
            orders = manufacturing.write_drafts(self.run, list(map(self._planned, made)))
            for row, order in zip(made, orders, strict=True):
                _mark_applied(row, order)
        for rows in documents:
            if rows._name == BOUGHT:
                prices = {row: p for row in rows if (p := self.lots[row.lot_index].source.price)}
                rfqs |= purchasing.write_rfq(self.run, prices)
        for drafts in filter(None, (rfqs, steps)):
            drafts._perish_store_fingerprint()

    def _transfer(self, rows: BaseModel) -> transfers.PlannedTransfer:
        source = self.lots[rows[0].lot_index].source
        made_to_order = rows.product_id.filtered(
            lambda product: any(
                own.ordered_by == "odoo" for own in self.network.of(product, source.origin)
            )
        )
        return transfers.PlannedTransfer(rows, source.rules, made_to_order)

    def _planned(self, row: BaseModel) -> PlannedOrder:
        lot = self.lots[row.lot_index]
        recipe, inherits = lot.source.recipe, row.product_id.perish_ageing_start == "components"
        assert recipe
        harvested = harvest_date(self.planner, lot) if inherits else None
        workcenters = lot.source.workcenters
        return PlannedOrder(recipe, row.quantity, row.start, workcenters, row.finish, harvested)


def _rows_of(model: str, drafts: BaseModel) -> BaseModel:
    """The rows that the drafts were last applied from."""
    runs = ("run_id", "in", drafts.perish_run_id.ids)
    return applied_rows(drafts.env, model, (LINKS[model], "in", drafts.ids), runs)


def _content(rows: BaseModel) -> object:
    return frozenset(tuple(row[name] for name in COMPARED[rows._name]) for row in rows)


def _is_outdated(order: BaseModel, row: BaseModel) -> bool:
    return order.is_outdated_bom or bool(row.uom_id.compare(order.product_uom_qty, row.quantity))


def _delete(drafts: Sequence[BaseModel]) -> None:
    for name in {draft._name for draft in drafts}:
        own = [draft for draft in drafts if draft._name == name]
        records = own[0].union(*own).with_context(skip_activity=True, tracking_disable=True)
        if name == "purchase.order":
            records.button_cancel()  # Odoo deletes only cancelled orders.
        records.unlink()


def _mark_applied(rows: BaseModel, draft: BaseModel) -> None:
    rows.write({LINKS[rows._name]: draft.id, "status": "applied"})


def _is_subcontracted(row: BaseModel) -> bool:
    return (row.source or "").startswith("subcontract/")


def _start_day(order: BaseModel) -> date:
    return ready_day(order) - timedelta(max(order.bom_id.produce_delay, 0))
