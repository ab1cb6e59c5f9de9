"""Client actions that show the user a notification."""

from typing import Any


def notice(message: str, **options: Any) -> dict[str, Any]:
    params = {"type": "success", "message": message, **options}
    return {"type": "ir.actions.client", "tag": "display_notification", "params": params}


def closing_notice(message: str, is_warning: bool) -> dict[str, Any]:
    """A notification that also closes the wizard."""
    kind = "warning" if is_warning else "success"
    return notice(message, type=kind, next={"type": "ir.actions.act_window_close"})
