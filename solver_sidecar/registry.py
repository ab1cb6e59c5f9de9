"""The models that the sidecar can solve. A new model is a package and one entry here.

A model's package holds:

- `schema`: its request and its plan;
- `size.check_size(request)`: raises `BadInput` where the request's counts multiply to too much;
- `search.search(request, deadline, report)`: chooses the method, and reports a `Candidate`
  whenever it has a better one;
- `params`: the search's tuning constants;
- `mip/` and `heuristic/`, where it has them: the Pyomo formulation, and the other algorithms;
- `checker.check(request, plan)`: the result's fields, `objective` among them, worked out from the
  plan with no code from the search; or `CheckFailed`.

`examples/` has a small request under the model's name.
"""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from importlib.resources import files
from typing import Any

from solver_sidecar.forecast.schema import ForecastRequest
from solver_sidecar.formats.schema import Request
from solver_sidecar.network.schema import NetworkRequest
from solver_sidecar.procurement.schema import ProcurementRequest
from solver_sidecar.production.schema import ProductionRequest
from solver_sidecar.promise.schema import PromiseRequest
from solver_sidecar.replenishment.schema import ReplenishmentRequest


@dataclass(frozen=True)
class Model:
    """Search and checker are imported on first use, so that only workers pay for Pyomo."""

    request: type[Request]
    package: str

    @property
    def example(self) -> bytes:
        name = self.package.rpartition(".")[2]
        return (files("solver_sidecar") / "examples" / f"{name}.json").read_bytes()

    @property
    def check_size(self) -> Callable[..., None]:
        return import_module(f"{self.package}.size").check_size

    @property
    def search(self) -> Callable[..., None]:
        return import_module(f"{self.package}.search").search

    @property
    def check(self) -> Callable[..., dict[str, Any]]:
        return import_module(f"{self.package}.checker").check


MODELS = {
    "promise": Model(PromiseRequest, "solver_sidecar.promise"),
    "production": Model(ProductionRequest, "solver_sidecar.production"),
    "replenishment": Model(ReplenishmentRequest, "solver_sidecar.replenishment"),
    "procurement": Model(ProcurementRequest, "solver_sidecar.procurement"),
    "forecast": Model(ForecastRequest, "solver_sidecar.forecast"),
    "network": Model(NetworkRequest, "solver_sidecar.network"),
}
