"""The country and region whose public holidays a warehouse keeps."""

from odoo.models import BaseModel

# Odoo's states of Spain are provinces, and holidays go by autonomous community.
SPANISH_PROVINCES = {
    "AN": "AL CA CO GR H J MA SE",
    "AR": "HU TE Z",
    "AS": "O",
    "CB": "S",
    "CL": "AV BU LE P SA SG SO VA ZA",
    "CM": "AB CR CU GU TO",
    "CN": "GC TF",
    "CT": "B GI L T",
    "EX": "BA CC",
    "GA": "C LU OR PO",
    "IB": "PM",
    "MC": "MU",
    "MD": "M",
    "ML": "ME",
    "NC": "NA",
    "PV": "BI SS VI",
    "RI": "LO",
    "VC": "A CS V",
}
COMMUNITIES = {code: name for name, codes in SPANISH_PROVINCES.items() for code in codes.split()}
MAX_LENGTH = 20


def address_of(warehouse: BaseModel) -> BaseModel:
    own = warehouse.partner_id
    return own if own.country_id else warehouse.company_id.partner_id


def region_of(warehouse: BaseModel) -> str:
    """As in ISO 3166, such as ES or ES-MD. Empty if there is no country."""
    address = address_of(warehouse)
    country = address.country_id.code or ""
    if not country or address.state_id.country_id != address.country_id:
        return country
    # Odoo writes some codes with their country, as DE-BY, and some with a language, as ZH-FR.
    state = address.state_id.code.removeprefix(f"{country}-").partition("-")[0]
    state = COMMUNITIES.get(state, state) if country == "ES" else state
    return f"{country}-{state}"[:MAX_LENGTH]
