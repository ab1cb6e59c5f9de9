"""Says what is wrong with a file or a cell, and what to do about it."""

from collections.abc import Sequence
from datetime import date

from odoo.api import Environment
from odoo.tools import format_date, format_list, formatLang

from .tables import limits
from .tables.cells import Fault, Problem, Value

MAX_LISTED = 8
MAX_VALUE_LENGTH = 60


def refusal(env: Environment, problem: Problem) -> str:
    if not problem.cell:
        return advice(env, problem)
    return env._(
        "Row %(row)s, %(value)s: %(advice)s",
        row=problem.cell.row,
        value=format_value(env, problem.cell.text),
        advice=advice(env, problem),
    )


def advice(env: Environment, problem: Problem) -> str:
    if problem.fault in limits.MAX:
        return _on_size(env, problem.fault)
    every = format_values(env, problem.choices)
    choices = [format_value(env, one) for one in problem.choices[:MAX_LISTED]]
    return _sentences(env, every, format_list(env, choices, "or"))[problem.fault]


def format_value(env: Environment, value: Value) -> str:
    """The value as unambiguous text."""
    if isinstance(value, date):
        return format_date(env, value, date_format="EEE d MMM y")
    return f"{value:.15g}" if isinstance(value, float) else value[:MAX_VALUE_LENGTH]


def format_values(env: Environment, values: Sequence[Value], limit: int = MAX_LISTED) -> str:
    some = ", ".join(format_value(env, value) for value in values[:limit])
    if len(values) <= limit:
        return some or "–"
    return env._("%(some)s and %(count)s more", some=some, count=len(values) - limit)


def _on_size(env: Environment, fault: Fault) -> str:
    limit = formatLang(env, limits.MAX[fault], digits=0)
    size = limits.MAX[fault] // limits.MEGABYTE
    return {
        Fault.TOO_MANY_BYTES: env._("The file is larger than %s MB. Split it.", size),
        Fault.TOO_LARGE_UNPACKED: env._(
            "The workbook unpacks to more than %s MB. Copy the table into a new one.", size
        ),
        Fault.TOO_MANY_ROWS: env._("The file has more than %s rows. Split it.", limit),
        Fault.TOO_MANY_COLUMNS: env._("The file has more than %s columns. Split it.", limit),
        Fault.TOO_MANY_CELLS: env._("The file has more than %s cells. Split it.", limit),
        Fault.TOO_MANY_FORECASTS: env._("The file has more than %s forecasts. Split it.", limit),
        Fault.TOO_MANY_LOTS: env._("The file has more than %s rows of lots. Split it.", limit),
    }[fault]


def _sentences(env: Environment, every: str, either: str) -> dict[Fault, str]:
    """`every` lists the problem's choices with commas, and `either` with "or"."""
    return {
        Fault.BLOATED: env._(
            "The file has too many empty cells or too much formatting. "
            "Copy the table's values into a new file."
        ),
        Fault.NOT_A_TABLE: env._(
            "This is not a CSV or Excel file, or it is damaged or locked with a password. "
            "Save it again as .xlsx or .csv."
        ),
        Fault.OPEN_QUOTE: env._("This quotation mark is never closed. Close it or remove it."),
        Fault.NO_SUCH_SHEET: env._("No sheet of that name has the headings. Choose %s.", either),
        Fault.NO_FORECAST_HEADINGS: env._(
            "No headings were recognised (found: %s). Head the columns Product, Day and Quantity; "
            "or Product and then one date each; or Day and then one product each. "
            "Week or Month can stand for Day.",
            every,
        ),
        Fault.NO_LOT_HEADINGS: env._(
            "No headings were recognised (found: %s). Head the columns Product, Lot Number and "
            "Harvest Date.",
            every,
        ),
        Fault.REPEATED_HEADING: env._(
            "This column means the same as the column %s. Remove or rename one.", every
        ),
        Fault.STRAY_CELL: env._(
            "This value has no heading. Give it one or remove it. "
            "In a CSV file, put quotes round a value that holds a comma."
        ),
        Fault.NO_PRODUCT: env._("This row has no product. Fill it in."),
        Fault.NO_DAY: env._("This quantity has no day. Fill it in."),
        Fault.BAD_DAY: env._(
            "This is not a day, or not in the chosen Date Order. Write it as 2027-03-31."
        ),
        Fault.UNCLEAR_DAY: env._("This could be %s. Choose the Date Order above.", either),
        Fault.BAD_PERIOD: env._(
            "There is no such week or month. Write a week as 2027-W09, and a month as 2027-03."
        ),
        Fault.MONTH_OR_DAY: env._(
            "This could be a month, or a day without its year. "
            "Choose Month as the Period above, or write the year in full."
        ),
        Fault.BAD_NUMBER: env._(
            "This is not a number, or not with the chosen Decimal Mark. "
            "Type a number, or leave the cell empty."
        ),
        Fault.UNCLEAR_NUMBER: env._("This could be %s. Choose the Decimal Mark above.", either),
        Fault.OUT_OF_RANGE: env._("Give a quantity of zero or more, and less than a trillion."),
        Fault.REPEATED: env._(
            "Row %s is for the same goods and day. Keep one, or add them up.", every
        ),
        Fault.UNKNOWN_PRODUCT: env._(
            "No perishable product has this internal reference, barcode or name. "
            "Correct it, or give the product a subtype."
        ),
        Fault.UNCLEAR_PRODUCT: env._(
            "This row could mean %s. Give only the right one's internal reference or barcode.",
            either,
        ),
        Fault.OTHER_COMPANY: env._(
            "This product does not belong to %s. Use a warehouse of its own company.", every
        ),
        Fault.UNKNOWN_SUBTYPE: env._("The product has no such subtype. It has: %s.", every),
        Fault.UNKNOWN_WAREHOUSE: env._("There is no such warehouse. You have: %s.", every),
        Fault.UNKNOWN_LOCATION: env._("There is no such location. You have: %s.", every),
        Fault.UNKNOWN_UNIT: env._("Use %s, or a unit that converts to it.", every),
        Fault.UNCLEAR_NAME: env._(
            "This could mean %s. Write the name in full, or rename one of them in Odoo.", either
        ),
        Fault.NO_LOT: env._("This row has no lot number. Fill it in."),
        Fault.BAD_LOT: env._(
            "This is not a lot number, or a spreadsheet has changed it. "
            "Format the column as text, and type it again."
        ),
        Fault.LOST_ZEROS: env._(
            "Odoo has the lot %s, which differs only by leading zeros. Format the column as text "
            "and write the number in full. If this is another lot, create it in Odoo first.",
            every,
        ),
        Fault.NO_HARVEST: env._("This lot needs a harvest date or an expiry date."),
        Fault.FUTURE_HARVEST: env._(
            "The harvest would be on %s, in the future. Check the date.",
            every,
        ),
        Fault.EARLY_EXPIRY: env._(
            "The lot would expire before its harvest date, %s. Correct one of the two.",
            every,
        ),
        Fault.OTHER_LABEL: env._(
            "Row %s gives this lot another subtype or harvest date, or another expiry. "
            "Make them agree.",
            every,
        ),
        Fault.SCATTERED: env._(
            "This lot lies in several places or packages (%s), and the total differs. "
            "Give each location its own row, or count the lot in Inventory.",
            every,
        ),
        Fault.ELSEWHERE: env._(
            "This lot has stock outside the chosen warehouse (%s), and the total differs. "
            "Say in a Location or Warehouse column which stock is counted.",
            every,
        ),
        Fault.SERIAL: env._("A serial number stands for one piece, in one place."),
    }
