"""For `odoo shell`: gives a record to each model that has none yet. It needs the demo company."""

from odoo import fields

env = globals()["env"]


def some_value(model, field):
    if field.type == "many2one":
        return some_record(env[field.comodel_name]).id
    if field.type == "selection":
        return field.get_values(env)[0]
    today, now = fields.Date.today(), fields.Datetime.now()
    return {"date": today, "datetime": now, "char": model._name, "text": "Text"}.get(field.type, 1)


def some_record(model):
    if record := model.search([], limit=1):
        return record
    required = [field for field in model._fields.values() if field.required and field.store]
    return model.create({f.name: some_value(model, f) for f in required if not f.default})


rule = {"product_id": some_record(env["perish.subtype"]).product_id.id, "min_days": 1}
env["perish.life.rule"].create({"partner_id": env.company.partner_id.id, **rule})
for name, model in env.items():
    if name.startswith("perish.") and model._auto and not model._transient:
        some_record(model)
env.cr.commit()
env.registry.signal_changes()  # A running server has cached the groups that the demo changes.
