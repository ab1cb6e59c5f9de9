"""Refuses a network request whose model would be too large."""

from solver_sidecar.errors import BadInput
from solver_sidecar.formats import limits
from solver_sidecar.network.params import PARAMS
from solver_sidecar.network.schema import NetworkRequest


def check_size(request: NetworkRequest) -> None:
    periods = request.periods
    lives = {p.id: [s.usable_periods or 1 for s in p.subtypes] for p in request.products}
    vintages = {
        name: sum(min(life, periods, PARAMS.max_vintages) for life in own)
        for name, own in lives.items()
    }
    lots = 0
    for source in request.sources:
        ageing = [row.product for row in source.inputs if row.age_offset is not None]
        taken = [source.origin] if source.origin else ageing
        lots += periods * max((vintages[name] for name in taken), default=1)
    limits.LOT_CHOICES.check(lots)

    flows = 0
    for product in request.products:
        sublots = sum(min(life, periods) for life in lives[product.id]) + len(product.supply)
        flows += sublots * (periods * (len(product.classes) + 1) + len(product.firm_demand))
    limits.SALES_CHOICES.check(flows)

    if request.options.method == "mip" and lots > PARAMS.max_lots_full_mip:
        problem = (
            f"this network is too large for the full MIP, with {lots:,} possible lots where the "
            f'limit is {PARAMS.max_lots_full_mip:,}; use "auto" or "heuristic", or plan fewer '
            "products or periods"
        )
        raise BadInput.at(("options", "method"), problem, "mip")
