"""Odoo's reports as real PDFs, which it prints with wkhtmltopdf."""

from io import BytesIO

from playwright.sync_api import Page
from pypdf import PdfReader

from devtools.stack import Stack
from devtools.wkhtmltopdf import SYSTEM_FONT_VIEW


def set_up_printing(stack: Stack) -> None:
    admin = stack.rpc()
    # Where wkhtmltopdf fetches styles. Odoo learns its address only from an admin's login.
    admin.call("ir.config_parameter", "set_param", "report.url", stack.url)
    layout = admin.ref("web.minimal_layout")
    admin.call("ir.ui.view", "create", {**SYSTEM_FONT_VIEW, "inherit_id": layout})


def printed(page: Page, report: str, record_id: int) -> bytes:
    """Print a report, such as "sale.report_saleorder", as the page's user."""
    response = page.request.get(f"/report/pdf/{report}/{record_id}")
    assert response.ok, f"Odoo could not print {report}. Is wkhtmltopdf on PATH?"
    return response.body()


def pdf_text(document: bytes) -> str:
    """The text of all pages, with one space between words wherever lines break."""
    pages = PdfReader(BytesIO(document)).pages
    return " ".join(word for page in pages for word in page.extract_text().split())
