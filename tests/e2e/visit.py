"""A user's visit to Odoo in a browser, watched for errors that a test might not look for."""

from contextlib import suppress
from pathlib import Path

from playwright.sync_api import Browser, Error, expect

from tests.e2e.packhouse import TIMEOUT_SECONDS

VIEWPORT = {"width": 1440, "height": 900}
PHONE = {"viewport": {"width": 390, "height": 844}, "is_mobile": True, "has_touch": True}
TIMEOUT_MS = 1000 * TIMEOUT_SECONDS

# Odoo shows both crashes and refusals (such as UserError) in an .o_error_dialog.
REPORT_ERROR_DIALOGS = """
const reported = new WeakSet();
window.errorReports = [];
new MutationObserver(() => {
    for (const dialog of document.querySelectorAll(".o_error_dialog")) {
        if (!reported.has(dialog)) {
            reported.add(dialog);
            window.errorReports.push(window.reportErrorDialog(dialog.innerText));
        }
    }
}).observe(document, { childList: true, subtree: true });
"""

expect.set_options(timeout=TIMEOUT_MS)


class Visit:
    def __init__(self, browser: Browser, url: str, phone: bool = False):
        self.problems: list[str] = []
        screen = PHONE if phone else {"viewport": VIEWPORT}
        self._context = browser.new_context(base_url=url, **screen, locale="en-US")
        self._context.set_default_timeout(TIMEOUT_MS)
        self._context.on("weberror", lambda crash: self._note("Page error", crash.error))
        self._context.expose_function(
            "reportErrorDialog", lambda text: self._note("Error dialog", text)
        )
        self._context.add_init_script(REPORT_ERROR_DIALOGS)
        self.page = self._context.new_page()

    def log_in(self, login: str, password: str):
        self.page.goto("/web/login")
        self.page.locator("input[name=login]").fill(login)
        self.page.locator("input[name=password]").fill(password)
        self.page.locator("input[name=password]").press("Enter")
        refusal = self.page.locator(".oe_login_form .alert-danger")
        self.page.locator(".o_action_manager > *").or_(refusal).first.wait_for()
        assert not refusal.count(), f"{login} cannot log in: {refusal.inner_text()}"
        # Styles that do not compile raise nothing: Odoo only puts a banner on the page.
        assert "css error" not in self.page.evaluate(
            "getComputedStyle(document.body, ':before').content"
        )

    def unexpected_problems(self, expected_dialogs=()):
        # Playwright delivers events only while it is called. The page may be closed or loading.
        with suppress(Error):
            self.page.evaluate("Promise.all(window.errorReports)")
        return [
            problem
            for problem in self.problems
            if not (
                problem.startswith("Error dialog")
                and any(text in problem for text in expected_dialogs)
            )
        ]

    def screenshot(self, path: Path) -> str:
        try:
            self.page.screenshot(path=path)
        except Error as error:
            return f"No screenshot: {error.message}"
        return str(path)

    def close(self):
        self._context.close()

    def _note(self, kind, detail):
        self.problems.append(f"{kind}: {detail}")
