"""Prints, as JSON, what the addon writes with the libraries in a folder, and what it reads back.

python tests/setup/old_libraries.py LIBRARIES TEXT...
"""

import io
import json
import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType


def main(libraries, *texts):
    sys.path.insert(0, libraries)
    # The addon itself needs Odoo, and its tables do not.
    tables = sys.modules["tables"] = ModuleType("tables")
    tables.__path__ = [str(Path(__file__).parents[2] / "perish_atp/importing/tables")]
    names = ("tables.writing", "tables.workbooks", "xlsxwriter", "openpyxl")
    writing, workbooks, xlsxwriter, openpyxl = map(import_module, names)

    class Vocabulary:
        def readable(self, heading, role):
            return heading

    def cells(workbook):
        sheet = openpyxl.load_workbook(io.BytesIO(workbook)).active
        return [[cell.value, cell.data_type] for (cell,) in sheet]

    columns = [writing.Column("lot", texts[0], 9)]
    template = writing.workbook(Vocabulary(), columns, [[text] for text in texts[1:]])
    export = io.BytesIO()
    with xlsxwriter.Workbook(export) as book:
        book.add_worksheet().write_column(0, 0, texts)
    found = {
        "versions": {"xlsxwriter": xlsxwriter.__version__, "openpyxl": openpyxl.__version__},
        "template": cells(template),
        "export": cells(writing.without_formulas(export.getvalue())),
        "read": [text for _, lines in workbooks.xlsx_sheets(template) for (text,) in lines],
    }
    print(json.dumps(found))


if __name__ == "__main__":
    main(*sys.argv[1:])
