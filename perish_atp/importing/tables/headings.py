"""The column headings that are recognised, in several languages."""

import re
import unicodedata
from functools import lru_cache

from .cells import Cell, Row, fold

PRODUCT_ROLES = ("reference", "barcode", "product", "name")  # The most reliable first.
BRACKETS = re.compile(r"(?<=.)[(\[]([^)\]]*)[)\]]$")
SUM_OF = re.compile(r"(sum of|suma de|summe von|somme de|somma di|som van|soma de) ", re.IGNORECASE)
TOTAL_WORD = re.compile(
    r"\b((sub)?total[es]?|(eind)?totaal|(gesamt)?ergebnis|summe|gesamt)\b", re.IGNORECASE
)
GRAND_TOTAL = {"grand total", "total general", "total général", "gesamtergebnis", "eindtotaal"}
BLANK_LABELS = {"none", "ninguno", "ninguna", "undefined", "indefinido"}
BLANK_LABELS |= {"(blank)", "(en blanco)", "(leer)", "(vide)", "(vuoto)", "(leeg)"}

# Odoo heads a related record's field by its path, as "Product/Barcode" or "lot_id/name".
RELATED = {
    "product": ("reference", "barcode", "unit"),
    "lot": ("subtype", "harvest", "expiry", "own_expiry"),
    "location": ("warehouse",),
    "subtype": (),
    "warehouse": (),
    "unit": (),
}
NAME_FIELDS = {
    *("name", "displayname", "completename", "fulllocationname", "shortname", "unitname"),
    *("nombre", "nombreparamostrar", "nombrecompletodelaubicacion", "nombrecorto"),
}
EXTERNAL_ID = {"externalid", "idexterno"}
COUNTED = {"counted", "countedquantity", "contado", "inventoryquantity"}
# Odoo exports these beside a column that says the same better.
SECOND_BEST = {
    *COUNTED,
    *("inventoriedquantity", "inventoryquantityautoapply", "cantidadinventariada"),
    *("bestbeforedate", "usedate", "fechadeconsumopreferente"),
}


class Vocabulary:
    def __init__(self, **synonyms: str) -> None:
        """Each role with its headings, separated by commas, the usual one first."""
        self._usual = {role: words.partition(",")[0].title() for role, words in synonyms.items()}
        self.roles = set(synonyms)
        self.words = list(synonyms.values())
        self._roles = {
            _letters(word): role for role, words in synonyms.items() for word in words.split(",")
        }

    def role_of(self, cell: Cell) -> str | None:
        return self._ranked(cell)[0]

    def is_second_best(self, cell: Cell) -> bool:
        """Such a column yields to another of its role, where two would be refused."""
        return self._ranked(cell)[1] > 0

    def readable(self, heading: str, role: str) -> str:
        """A translated heading, or the English one if the translation would not be read back."""
        return heading if self.role_of(Cell(1, 0, heading)) == role else self._usual[role]

    def columns(self, headings: Row) -> dict[str, int]:
        """The first of the best columns of each role."""
        ranked = sorted(headings.items(), key=lambda pair: self._ranked(pair[1])[1])
        roles = {self.role_of(cell): column for column, cell in reversed(ranked)}
        return {role: column for role, column in roles.items() if role and role != "total"}

    def _ranked(self, cell: Cell) -> tuple[str | None, int]:
        text = BRACKETS.sub("", cell.text)
        if summed := SUM_OF.match(text):
            text = text[summed.end() :]
        if "/" not in text or _letters(text) in self._roles:
            return self._plain(text), int(_letters(text) in SECOND_BEST)
        for slash in re.finditer("/", text):
            owner, field = self._plain(text[: slash.start()]), text[slash.end() :]
            if owner not in RELATED:
                continue
            if field == "id" or _letters(field) in EXTERNAL_ID:
                return owner, 3
            if _letters(field) in NAME_FIELDS or self._plain(field) == owner:
                return owner, 1
            if self._plain(field) in RELATED[owner]:
                return self._plain(field), 1 + (_letters(field) in SECOND_BEST)
        return None, 0

    def _plain(self, text: str) -> str | None:
        letters = _letters(text)
        return self._roles.get(letters) or self._roles.get(letters.removesuffix("id"))


def says_counted(heading: Cell) -> bool:
    return _letters(BRACKETS.sub("", heading.text)) in COUNTED


def is_blank_label(cell: Cell) -> bool:
    """What a pivot writes for the records that have no value."""
    return fold(cell.text) in BLANK_LABELS


def says_total(cell: Cell) -> bool:
    return FORECASTS.role_of(cell) == "total"


def unit_in(heading: Cell) -> Cell | None:
    """The unit of a heading such as "Quantity (kg)"."""
    found = BRACKETS.search(heading.text)
    return heading._replace(value=found[1]) if found else None


@lru_cache(maxsize=4096)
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
    "subtype": "subtype, grade, untertyp, sous-type, subtipo, perish subtype",
    "warehouse": """warehouse, warehouse code, warehouse name, wh, depot, site, lager, entrepôt,
        almacén, magazzino, magazijn, armazém""",
    "unit": """unit, uom, unit of measure, einheit, unité, unidad, unidad de medida, unità, eenheid,
        unidade, product uom""",
    "total": """total, totals, grand total, subtotal, sum, summe, gesamt, gesamtergebnis, somme,
        total général, total general, totale, totaal, eindtotaal, suma""",
}
FORECASTS = Vocabulary(
    **COMMON,
    day="""day, date, forecast date, delivery date, dispatch date, ship date, demand date,
        datum, tag, jour, fecha, día, data, giorno, dag""",
    week_start="""week commencing, week commencing date, week comm, w/c, w/c date, w/b,
        week beginning, week starting, week start, week start date, start of week, week of,
        wk commencing, semana del, inicio de semana, inicio semana, wochenbeginn, woche ab,
        semaine du, début de semaine""",
    week_end="""week ending, week ending date, week ended, week end, week end date, end of week,
        w/e, w/e date, wk ending, semana hasta, fin de semana, woche bis, fin de semaine""",
    week="""week, weeks, wk, week no, week nr, week number, iso week, calendar week, year week, cw,
        kw, woche, kalenderwoche, semana, nº semana, número de semana, semaine, settimana""",
    month="""month, months, year month, month year, month commencing, month starting, month ending,
        monat, mois, mes, mese, maand""",
    period="period, periodo, période, zeitraum",
    year="year, jahr, année, año, anno, jaar",
    quantity=f"""{QUANTITY}, demand, expected demand, forecast, forecast quantity, forecast qty,
        forecast demand, mean, bedarf, prognose, prévision, demande, demanda, demanda prevista,
        previsión, weekly quantity, weekly qty, weekly demand, weekly forecast, monthly quantity,
        monthly qty, monthly demand, monthly forecast, previsión semanal, previsión mensual""",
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
        data di produzione, oogstdatum, productiedatum, data de colheita, data de produção,
        perish harvest date""",
    expiry="""expiry date, expiry, expires, expires on, expiration date, expiration, exp, exp date,
        best before, best before date, bbd, use by, use by date, mhd, ablaufdatum, verfallsdatum,
        mindesthaltbarkeitsdatum, dlc, ddm, date de péremption, date d'expiration, caducidad,
        fecha de caducidad, fecha de vencimiento, scadenza, data di scadenza, tht, vervaldatum,
        validade, data de validade, use date, fecha de consumo preferente""",
    own_expiry="own expiry, perish own expiry, caducidad propia",
    quantity=f"""{QUANTITY}, on hand, on hand quantity, quantity on hand, qty on hand, stock,
        in stock, opening stock, counted, counted quantity, bestand, existencias, giacenza,
        stock real, voorraad, estoque, product qty, cantidad real, contado, inventory quantity,
        inventoried quantity, inventory quantity auto apply, cantidad inventariada""",
    location="""location, stock location, bin, lagerort, lagerplatz, emplacement, ubicación,
        ubicazione, locatie, localização""",
)
