"""How large a request may be. Each limit is well above real use, and docs/requests.md lists all.

A limit in a field's annotation holds its length or value, before any of its contents are read. A
model's `size` module checks what the counts multiply to.
"""

from dataclasses import dataclass
from typing import Any

from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler
from pydantic_core import CoreSchema, core_schema

from solver_sidecar.errors import BadField, BadInput

LARGEST_BODY = 64 * 2**20  # In bytes, for a file, standard input or the body of a call.

SPLIT = "split the request, by warehouse or by product"
SHORTEN = "plan fewer periods"
FEWER_PRODUCTS = f"{SHORTEN} or products"
FEWER_SCENARIOS = f"{SHORTEN}, products or scenarios"
MERGE = "merge the rows that have the same terms"


@dataclass(frozen=True)
class Limit:
    maximum: int
    what: str
    remedy: str = SPLIT

    def check(self, figure: int) -> None:
        if figure > self.maximum:
            raise BadInput(self.refusal(figure))

    def check_field(self, figure: float) -> None:
        if figure > self.maximum:
            raise BadField(self.refusal(figure))

    def refusal(self, figure: float) -> str:
        return f"{figure:,} {self.what} are more than the limit of {self.maximum:,}; {self.remedy}"

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> CoreSchema:
        schema = handler(source)
        if schema["type"] != "list":
            return core_schema.no_info_before_validator_function(self._validate_number, schema)
        # Otherwise a million bad rows would be a million errors, all held in memory.
        failing_fast = {**schema, "fail_fast": True}
        return core_schema.no_info_before_validator_function(self._validate_list, failing_fast)

    def __get_pydantic_json_schema__(
        self, schema: CoreSchema, handler: GetJsonSchemaHandler
    ) -> dict[str, Any]:
        described = handler(schema)
        return described | {"maxItems" if described["type"] == "array" else "maximum": self.maximum}

    def _validate_number(self, value: object) -> object:
        if isinstance(value, int | float):
            self.check_field(value)
        return value

    def _validate_list(self, value: object) -> object:
        if isinstance(value, list):
            self.check_field(len(value))
        return value


# Any JSON
BYTES = Limit(LARGEST_BODY, "bytes")
NESTING = Limit(16, "levels of nested objects and lists", "remove the extra brackets")
CONTAINERS = Limit(1_000_000, "objects and lists")
VALUES = Limit(8_000_000, "names and values")
FIELDS = Limit(10_000, "fields in one object")

# Several models
PERIODS = Limit(1000, "periods", SHORTEN)
SCENARIOS = Limit(1000, "scenarios", "give fewer, and weight them")
PRODUCTS = Limit(5000, "products")
LINES = Limit(200, "production lines", "plan one plant at a time")
ROWS = Limit(10_000, "rows of stock, supply or firm demand", MERGE)

# promise
SUBTYPES = Limit(50_000, "subtypes")
BANDS = Limit(1000, "price bands", "merge neighbouring bands")
LOTS = Limit(200_000, "lots")
ORDERS = Limit(250_000, "orders")
ORDER_LINES = Limit(250_000, "order lines")
CURVE_POINTS = Limit(1000, "points of a bid curve", "give fewer points")
POLICIES = Limit(4, "policies to compare", "list each once")
OFFERS = Limit(5_000_000, "pairs of an order line and a lot in date", "send fewer lines or lots")
APPRAISED_LOTS = Limit(2000, "lots of one subtype with a forecast", "merge lots of one harvest")
SUBTYPE_CLASSES = Limit(8, "customer classes of one subtype", "merge those that order alike")
PLANNED_LOTS = Limit(400, "planned lots of one subtype", "merge lots of one harvest")
NIGHTLY_BIDS = Limit(20_000_000, "nightly bids (days placed × lots)", "replay fewer days")

# production
BLOCKS = Limit(5000, "blocks")
COMPONENTS = Limit(2000, "components", "leave out those that are never short")
GRADES = Limit(100, "subtypes of one product", "merge those that no firm demand names")
FROZEN_RUNS = Limit(200_000, "frozen runs", MERGE)
SETUPS = Limit(
    500_000, "possible setups (products and blocks × their lines × periods)", FEWER_PRODUCTS
)
STOCK_POSITIONS = Limit(
    10_000_000, "stock positions (products × scenarios × periods × ages)", FEWER_SCENARIOS
)
FIRM_CLAIMS = Limit(
    10_000_000,
    "claims on one product (firm demands × scenarios × periods)",
    "merge the firm demands that have the same terms",
)

# network
SOURCES = Limit(20_000, "sources")
PARTS = Limit(500, "inputs, outputs or operations of one source", "leave out the minor ones")
CLASSES = Limit(200, "customer classes of one product", "merge those that order alike")
AGES = Limit(4000, "figures by age", "leave out the oldest")
DRAFTS = Limit(200_000, "drafts", MERGE)
PINS = Limit(200_000, "pins", FEWER_PRODUCTS)
LOT_CHOICES = Limit(3_000_000, "possible lots (sources × periods × ages)", FEWER_PRODUCTS)
SALES_CHOICES = Limit(
    20_000_000, "ways to serve demand (products × classes × periods × ages)", FEWER_PRODUCTS
)

# replenishment
REPLENISHED = Limit(50_000, "products to replenish")
DELIVERIES = Limit(2000, "rows of stock or supply to simulate", MERGE)
REVIEWS = Limit(2_000_000, "stock reviews (products × periods)", FEWER_PRODUCTS)
STOCK_FIGURES = Limit(
    20_000_000, "stock figures (products × periods × oldest age given)", FEWER_PRODUCTS
)

# procurement
BUYING_PERIODS = Limit(400, "periods of procurement", SHORTEN)
MATERIALS = Limit(5000, "materials")
SUPPLIERS = Limit(2000, "suppliers", "leave out those that are never chosen")
DEMANDS = Limit(100_000, "demands (products × periods)", FEWER_PRODUCTS)
ORDER_DAYS = Limit(20_000, "possible orders (suppliers × periods)", f"{SHORTEN} or suppliers")
PURCHASES = Limit(
    20_000_000,
    "possible purchases (materials × suppliers × periods)",
    f"{SHORTEN}, materials or suppliers",
)
SUPPLY_LINKS = Limit(
    50_000_000,
    "links from purchase to use (materials and prices × periods × periods)",
    f"{SHORTEN} or materials",
)
FLOWS = Limit(
    20_000_000, "flows (products and materials × scenarios × periods × ages)", FEWER_SCENARIOS
)

# forecast
SERIES = Limit(100_000, "series")
HISTORY = Limit(4000, "days of history", "leave out the oldest")
EVENT_DAYS = Limit(5000, "periods of one event", "leave out those before the history")
EVENT_NAMES = Limit(50, "names of events", "give events of one kind one name")
ESTIMATES = Limit(5_000_000, "estimates (series × horizon)", "forecast fewer days or series")
