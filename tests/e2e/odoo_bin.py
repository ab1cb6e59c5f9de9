"""Starts Odoo as odoo-bin does. With `--workers`, Odoo runs this script again for its websocket."""

if __name__ == "__main__":
    from odoo import cli

    cli.main()
