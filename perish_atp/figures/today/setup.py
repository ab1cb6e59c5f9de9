"""The only card of a company that has no warehouse or no perishable goods yet."""

from .card import Action, Card, Summary


class SetUp(Card):
    model = "perish.subtype"

    def is_needed(self) -> bool:
        own = [("company_id", "in", (False, *self.company.sudo().parent_ids.ids))]
        has_goods = self.env[self.model].sudo().search_count(own, limit=1)
        return not (has_goods and self.company.sudo()._perish_first_warehouse())

    def summary(self) -> Summary:
        env = self.env
        note = env._(
            "This company is not set up for perishable goods yet. A short checklist leads to "
            "your first promise and your first plan."
        )
        return Summary(env._("Open the Checklist"), note)

    def action(self, title: str) -> Action:
        return self._screen("action_checklist")
