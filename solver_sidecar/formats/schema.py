"""What the requests of all models have in common."""

from collections.abc import Collection, Iterable, Sized
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from solver_sidecar.errors import BadInput, Path, show_value
from solver_sidecar.formats import limits
from solver_sidecar.formats.spelling import lookalike, vocabulary

FORMAT = 1
ZERO_TOLERANCE = 1e-6  # A quantity or a difference below this counts as zero.
OPTIMALITY_GAP = 1e-4  # A plan is optimal once proven to be within this share of the best.


def _as_integer(value: object) -> object:
    """JSON has one kind of number, and many programs write 3 as 3.0."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


# HiGHS misreads a model, silently, once a coefficient reaches 1e15.
Quantity = Annotated[float, Field(ge=0, le=1e12)]
Size = Annotated[float, Field(ge=1e-6, le=1e12)]  # A quantity that others are divided by.
Money = Annotated[float, Field(ge=0, le=1e9)]
Factor = Annotated[float, Field(ge=0, le=100)]
Share = Annotated[float, Field(ge=0, le=1)]
Whole = Annotated[int, Field(ge=-1_000_000, le=1_000_000), BeforeValidator(_as_integer)]
Count = Annotated[int, Field(ge=0, le=1_000_000), BeforeValidator(_as_integer)]
PositiveCount = Annotated[int, Field(ge=1, le=1_000_000), BeforeValidator(_as_integer)]
Id = Annotated[str, Field(min_length=1, max_length=200)]
ByPeriod = Annotated[list[Quantity], limits.PERIODS]
Skew = Annotated[float, Field(ge=0, le=10)]
Correlation = Annotated[float, Field(ge=0, lt=1)]  # Of neighbouring periods.
Weight = Annotated[float, Field(gt=0, le=1e9)]
Method = Literal["auto", "mip", "heuristic"]
SolvedBy = Literal["mip", "heuristic"]


class Record(BaseModel):
    """A JSON object, validated strictly: no unknown field, and no coercion of types."""

    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _normalise_names(cls, document: object) -> object:
        return vocabulary(cls).normalise(document) if isinstance(document, dict) else document


class OpeningStock(Record):
    age: Count
    quantity: Quantity


class Supply(Record):
    period: PositiveCount
    quantity: Quantity
    age: Count = 0


class Options(Record):
    time_limit: Annotated[float, Field(gt=0, le=86_400)] = 60
    gap: Share = OPTIMALITY_GAP
    seed: Annotated[int, Field(ge=0, lt=2**31), BeforeValidator(_as_integer)] = 0
    method: Method = "auto"


class Request(Record):
    format: Annotated[Whole, Field(json_schema_extra={"const": FORMAT})]
    model: str
    options: Options = Options()

    @classmethod
    def json_schema(cls) -> dict[str, Any]:
        return cls.model_json_schema()

    def check_consistency(self) -> None:
        """Raise `BadInput` where fields that are each valid do not fit together."""
        if self.format != FORMAT:
            raise BadInput.at(["format"], f"only format {FORMAT} is known", self.format)


def unique_ids(ids: Iterable[tuple[Path, str]]) -> set[str]:
    """Collect ids, each given with the path of its record, and refuse a repeated one."""
    seen: set[str] = set()
    for path, id_ in ids:
        if id_ in seen:
            raise BadInput.at([*path, "id"], "this id is used twice", id_)
        seen.add(id_)
    return seen


def require_known(path: Path, id_: str, known: Collection[str], kind: str) -> None:
    if id_ not in known:
        twin = lookalike(id_, known)
        remedy = "" if twin is None else f"; ids must match exactly, so write {show_value(twin)}"
        raise BadInput(f"{BadInput.at(path, f'no {kind} has this id', id_)}{remedy}")


def require_length(path: Path, values: Sized, periods: int) -> None:
    if len(values) != periods:
        problem = f"should have {periods} values, one for each period, not {len(values)}"
        raise BadInput.at(path, problem, values)


def require_within(path: Path, period: int, last: int, which: str = "periods planned") -> None:
    if period > last:
        raise BadInput.at(path, f"should be within the {last} {which}", period)
