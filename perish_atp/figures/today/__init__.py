"""The cards of Today. Each reads the current company's records with the user's own rights."""

from .card import Card
from .expiry import Expiring
from .lines import AtRisk, NoLot
from .materials import MissingMaterials
from .runs import FailedRuns, Proposals
from .setup import SetUp

CARDS: dict[str, type[Card]] = {
    "at_risk": AtRisk,
    "no_lot": NoLot,
    "expiring": Expiring,
    "proposals": Proposals,
    "failed": FailedRuns,
    "materials": MissingMaterials,
    "setup": SetUp,
}
