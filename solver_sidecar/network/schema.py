"""The network request, and the checks that its records fit together."""

from graphlib import CycleError, TopologicalSorter
from typing import Annotated, Literal

from solver_sidecar.errors import BadInput, Path, show_value
from solver_sidecar.formats import limits
from solver_sidecar.formats.schema import (
    Money,
    PositiveCount,
    Record,
    Request,
    require_known,
    require_length,
    require_within,
    unique_ids,
)
from solver_sidecar.network.records import Block, Draft, Line, Pin, Product, Source


class NetworkRequest(Request):
    model: Literal["network"]
    periods: Annotated[PositiveCount, limits.PERIODS]
    lot_choice: Literal["oldest", "freshest"] = "oldest"
    picking: Literal["freshest_first", "any"] = "freshest_first"  # By shoppers.
    promise_from: Literal["supply", "plan", "capacity"] = "supply"
    min_gain: Money = 0
    lines: Annotated[list[Line], limits.LINES] = []
    blocks: Annotated[list[Block], limits.BLOCKS] = []
    products: Annotated[list[Product], limits.PRODUCTS] = []
    sources: Annotated[list[Source], limits.SOURCES] = []
    drafts: Annotated[list[Draft], limits.DRAFTS] = []
    pins: Annotated[list[Pin], limits.PINS] = []

    def components_first(self) -> list[str]:
        """The products' ids, each after those that it is made or moved from."""
        order: TopologicalSorter[str] = TopologicalSorter({row.id: [] for row in self.products})
        for source in self.sources:
            order.add(source.product, *source.upstream)
        try:
            return list(order.static_order())
        except CycleError as error:
            circle = " → ".join(map(show_value, error.args[1]))
            raise BadInput(f"sources: these products supply each other: {circle}") from None

    def check_consistency(self) -> None:
        super().check_consistency()
        lines, blocks, products, sources = (
            unique_ids(((name, n), row.id) for n, row in enumerate(getattr(self, name)))
            for name in ("lines", "blocks", "products", "sources")
        )
        for n, line in enumerate(self.lines):
            require_length(("lines", n, "capacity"), line.capacity, self.periods)
            self._check_optional_lengths(("lines", n), line, "opens", "closes")
        for n, block in enumerate(self.blocks):
            _require_optional(("blocks", n, "line"), block.line, lines, "line")
        subtypes = {
            product.id: self._check_product(("products", n), product, sources)
            for n, product in enumerate(self.products)
        }
        for n, source in enumerate(self.sources):
            _require_optional(("sources", n, "block"), source.block, blocks, "block")
            for m, operation in enumerate(source.operations):
                path = ("sources", n, "operations", m, "line")
                require_known(path, operation.line, lines, "line")
            _check_source(("sources", n), source, subtypes)
        for n, draft in enumerate(self.drafts):
            require_known(("drafts", n, "source"), draft.source, sources, "source")
        self._check_pins(products)
        self.components_first()

    def _check_pins(self, products: set[str]) -> None:
        seen = set()
        for n, pin in enumerate(self.pins):
            require_known(("pins", n, "product"), pin.product, products, "product")
            require_within(("pins", n, "period"), pin.period, self.periods)
            if (pin.product, pin.period) in seen:
                problem = "the product has another pin in this period"
                raise BadInput.at(("pins", n, "period"), problem, pin.period)
            seen.add((pin.product, pin.period))

    def _check_product(self, path: Path, product: Product, sources: set[str]) -> set[str]:
        """Returns the ids of its subtypes."""
        known = unique_ids(((*path, "subtypes", n), s.id) for n, s in enumerate(product.subtypes))
        self._check_optional_lengths(path, product, "demand", "spread", "ordered")
        if any(product.demand) and not product.classes:
            raise BadInput.at((*path, "classes"), "a forecast needs a class, for its price", [])
        for name in ("supply", "firm_demand", "classes"):
            for n, row in enumerate(getattr(product, name)):
                _require_optional((*path, name, n, "subtype"), row.subtype, known, "subtype")
                if name != "classes":
                    require_within((*path, name, n, "period"), row.period, self.periods)
        for n, supply in enumerate(product.supply):
            _require_optional((*path, "supply", n, "source"), supply.source, sources, "source")
        return known

    def _check_optional_lengths(self, path: Path, record: Record, *names: str) -> None:
        for name in names:
            if values := getattr(record, name):
                require_length((*path, name), values, self.periods)


def _check_source(path: Path, source: Source, subtypes: dict[str, set[str]]) -> None:
    require_known((*path, "product"), source.product, subtypes, "product")
    if (source.kind == "transfer") != (source.origin is not None):
        raise BadInput.at((*path, "origin"), "a transfer has one, and no other kind", source.origin)
    if source.origin is not None:
        require_known((*path, "origin"), source.origin, subtypes, "product")
        if subtypes[source.origin] != subtypes[source.product]:
            problem = "should have the same subtypes as `product`"
            raise BadInput.at((*path, "origin"), problem, source.origin)
    unusable = {"make": (), "buy": ("inputs",), "transfer": ("inputs", "outputs")}[source.kind]
    for name in unusable:
        if getattr(source, name):
            raise BadInput.at((*path, "kind"), f"a source of this kind has no {name}", source.kind)
    unique_ids(((*path, "inputs", n), part.product) for n, part in enumerate(source.inputs))
    for n, part in enumerate(source.inputs):
        require_known((*path, "inputs", n, "product"), part.product, subtypes, "product")
    for n, output in enumerate(source.outputs):
        require_known((*path, "outputs", n, "product"), output.product, subtypes, "product")
        known = subtypes[output.product]
        _require_optional((*path, "outputs", n, "subtype"), output.subtype, known, "subtype")
    if not any(row.product == source.product and row.quantity for row in source.yields):
        raise BadInput.at((*path, "outputs"), "should yield some of `product`", source.product)


def _require_optional(path: Path, id_: str | None, known: set[str], kind: str) -> None:
    if id_ is not None:
        require_known(path, id_, known, kind)
