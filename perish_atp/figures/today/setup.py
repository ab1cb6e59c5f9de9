"""The only card of a company that has no perishable goods yet."""

from .card import Action, Card, Summary


class SetUp(Card):
    model = "perish.subtype"

    def is_needed(self) -> bool:
        own = [("company_id", "in", (False, *self.company.sudo().parent_ids.ids))]
        return not self.env[self.model].sudo().search_count(own, limit=1)

    def summary(self) -> Summary:
        env = self.env
        note = env._(
            "No product is set up as perishable yet. A short checklist leads to your first "
            "promise and your first plan."
        )
        return Summary(env._("Open the Checklist"), note)

    def action(self, title: str) -> Action:
        return self._screen("action_checklist")
