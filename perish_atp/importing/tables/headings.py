"""The column headings that are recognised, in several languages."""

import re
import unicodedata

from .cells import Cell, Row, fold

PRODUCT_ROLES = ("reference", "barcode", "product", "name")  # The most reliable first.
BRACKETS = re.compile(r"(?<=.)[(\[]([^)\]]*)[)\]]$")


class Vocabulary:
    def __init__(self, **synonyms: str) -> None:
        """Each role with its headings, separated by commas, the usual one first."""
        self._usual = {role: words.partition(",")[0].title() for role, words in synonyms.items()}
        self.words = list(synonyms.values())
        self._roles = {
            _letters(word): role for role, words in synonyms.items() for word in words.split(",")
        }

    def role_of(self, cell: Cell) -> str | None:
        letters = _letters(BRACKETS.sub("", cell.text))
        return self._roles.get(letters) or self._roles.get(letters.removesuffix("id"))

    def readable(self, heading: str, role: str) -> str:
        """A translated heading, or the English one if the translation would not be read back."""
        return heading if self.role_of(Cell(1, 0, heading)) == role else self._usual[role]

    def columns(self, headings: Row) -> dict[str, int]:
        """The first column of each role."""
        roles = {self.role_of(cell): column for column, cell in reversed(headings.items())}
        return {role: column for role, column in roles.items() if role and role != "total"}


def says_total(cell: Cell) -> bool:
    return FORECASTS.role_of(cell) == "total"


def unit_in(heading: Cell) -> Cell | None:
    """The unit of a heading such as "Quantity (kg)"."""
    found = BRACKETS.search(heading.text)
    return heading._replace(value=found[1]) if found else None


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", fold(text))))


QUANTITY = """quantity, qty, quantities, volume, amount, menge, quantité, qté, cantidad, quantità,
    aantal, hoeveelheid, quantidade"""
COMMON = {
    "reference": """internal reference, reference, ref, default code, code, product code, item code,
        article code, sku, item no, item number, product no, product number, article no,
        article number, artikelnummer, artikelnr, référence interne, código, referencia,
        referencia interna, codice""",
    "barcode": "barcode, ean, ean13, gtin, upc, code-barres, código de barras",
    "product": """product, products, item, article, product variant, material, goods, produkt,
        artikel, produit, producto, artículo, prodotto, articolo, produto""",
    "name": "name, product name, item name, article name, bezeichnung, désignation, nombre, naam",
    "subtype": "subtype, grade, untertyp, sous-type, subtipo",
    "warehouse": """warehouse, warehouse code, warehouse name, wh, depot, site, lager, entrepôt,
        almacén, magazzino, magazijn, armazém""",
    "unit": """unit, uom, unit of measure, einheit, unité, unidad, unidad de medida, unità, eenheid,
        unidade""",
    "total": """total, totals, grand total, subtotal, sum, summe, gesamt, gesamtergebnis, somme,
        total général, total general, totale, totaal, eindtotaal, suma""",
}
FORECASTS = Vocabulary(
    **COMMON,
    day="""day, date, forecast date, delivery date, dispatch date, ship date, demand date,
        datum, tag, jour, fecha, día, data, giorno, dag""",
    quantity=f"""{QUANTITY}, demand, expected demand, forecast, forecast quantity, forecast qty,
        forecast demand, mean, bedarf, prognose, prévision, demande, demanda, demanda prevista,
        previsión""",
    spread="""spread, sd, std, stdev, std dev, standard deviation, sigma, streuung,
        standardabweichung, écart type, desviación, dispersión""",
)
LOTS = Vocabulary(
    **COMMON,
    lot="""lot number, lot, lot no, lot nr, lot code, lot name, lot/serial number, serial number,
        batch, batch number, batch no, batch code, charge, chargennummer, chargennr, los,
        losnummer, numéro de lot, n° de lot, n° lot, lote, número de lote, nº de lote, nº lote,
        número de lote/serie, lotto, partij, partijnummer, lotnummer""",
    harvest="""harvest date, harvest, harvested, harvested on, date of harvest, pick date,
        picking date, picked, pack date, packing date, packed, packed on, production date,
        manufacturing date, date of manufacture, mfg date, made on, erntedatum, ernte, packdatum,
        produktionsdatum, herstelldatum, date de récolte, récolte, date de fabrication,
        fecha de cosecha, cosecha, fecha de recolección, fecha de producción, data di raccolta,
        data di produzione, oogstdatum, productiedatum, data de colheita, data de produção""",
    expiry="""expiry date, expiry, expires, expires on, expiration date, expiration, exp, exp date,
        best before, best before date, bbd, use by, use by date, mhd, ablaufdatum, verfallsdatum,
        mindesthaltbarkeitsdatum, dlc, ddm, date de péremption, date d'expiration, caducidad,
        fecha de caducidad, fecha de vencimiento, scadenza, data di scadenza, tht, vervaldatum,
        validade, data de validade""",
    quantity=f"""{QUANTITY}, on hand, on hand quantity, quantity on hand, qty on hand, stock,
        in stock, opening stock, counted, counted quantity, bestand, existencias, giacenza,
        stock real, voorraad, estoque""",
    location="""location, stock location, bin, lagerort, lagerplatz, emplacement, ubicación,
        ubicazione, locatie, localização""",
)
