"""The HTTP service: takes requests from Odoo, queues them, and delivers their results."""
