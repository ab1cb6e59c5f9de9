<?xml version="1.0" encoding="utf-8"?>
<!-- Odoo shows a dialog's records to everybody who may open such a dialog. -->
<odoo>
    <record id="rule_perish_panel" model="ir.rule">
        <field name="name">Panels: one's own</field>
        <field name="model_id" ref="model_perish_panel"/>
        <field name="domain_force">[('create_uid', '=', user.id)]</field>
    </record>

    <record id="rule_perish_panel_sublot" model="ir.rule">
        <field name="name">Sublots on offer: one's own</field>
        <field name="model_id" ref="model_perish_panel_sublot"/>
        <field name="domain_force">[('panel_id.create_uid', '=', user.id)]</field>
    </record>

    <record id="rule_perish_panel_alternative" model="ir.rule">
        <field name="name">Ways to serve a line: one's own</field>
        <field name="model_id" ref="model_perish_panel_alternative"/>
        <field name="domain_force">[('panel_id.create_uid', '=', user.id)]</field>
    </record>

    <record id="rule_perish_checklist_product" model="ir.rule">
        <field name="name">New perishable products: one's own</field>
        <field name="model_id" ref="model_perish_checklist_product"/>
        <field name="domain_force">[('create_uid', '=', user.id)]</field>
    </record>

    <record id="rule_perish_checklist_stock" model="ir.rule">
        <field name="name">Opening stock: one's own</field>
        <field name="model_id" ref="model_perish_checklist_stock"/>
        <field name="domain_force">[('create_uid', '=', user.id)]</field>
    </record>

    <record id="rule_perish_availability" model="ir.rule">
        <field name="name">Availability lists: one's own</field>
        <field name="model_id" ref="model_perish_availability"/>
        <field name="domain_force">[('create_uid', '=', user.id), '|', ('warehouse_id', '=', False), ('warehouse_id.company_id', 'in', company_ids)]</field>
    </record>

    <record id="rule_perish_availability_row" model="ir.rule">
        <field name="name">Rows of availability lists: one's own</field>
        <field name="model_id" ref="model_perish_availability_row"/>
        <field name="domain_force">[('list_id.create_uid', '=', user.id)]</field>
    </record>

    <record id="rule_perish_prospect" model="ir.rule">
        <field name="name">Possible customers: one's own</field>
        <field name="model_id" ref="model_perish_prospect"/>
        <field name="domain_force">[('create_uid', '=', user.id), ('warehouse_id.company_id', 'in', company_ids)]</field>
    </record>

    <record id="rule_perish_grading" model="ir.rule">
        <field name="name">Gradings: one's own</field>
        <field name="model_id" ref="model_perish_grading"/>
        <field name="domain_force">[('create_uid', '=', user.id)]</field>
    </record>

    <record id="rule_perish_grading_grade" model="ir.rule">
        <field name="name">Graded quantities: one's own</field>
        <field name="model_id" ref="model_perish_grading_grade"/>
        <field name="domain_force">[('grading_id.create_uid', '=', user.id)]</field>
    </record>

    <record id="rule_perish_shortage_sharing" model="ir.rule">
        <field name="name">Shortage sharings: one's own</field>
        <field name="model_id" ref="model_perish_shortage_sharing"/>
        <field name="domain_force">[('create_uid', '=', user.id)]</field>
    </record>

    <record id="rule_perish_shortage_sharing_row" model="ir.rule">
        <field name="name">Shares of a shortage: one's own</field>
        <field name="model_id" ref="model_perish_shortage_sharing_row"/>
        <field name="domain_force">[('sharing_id.create_uid', '=', user.id)]</field>
    </record>

    <record id="rule_perish_regrading" model="ir.rule">
        <field name="name">Regradings: one's own</field>
        <field name="model_id" ref="model_perish_regrading"/>
        <field name="domain_force">[('create_uid', '=', user.id)]</field>
    </record>

    <record id="rule_perish_missing_material" model="ir.rule">
        <field name="name">Missing materials: one's own list</field>
        <field name="model_id" ref="model_perish_missing_material"/>
        <field name="domain_force">[('create_uid', '=', user.id)]</field>
    </record>

    <record id="rule_perish_adoption" model="ir.rule">
        <field name="name">Adoptions: one's own</field>
        <field name="model_id" ref="model_perish_adoption"/>
        <field name="domain_force">[('create_uid', '=', user.id)]</field>
    </record>

    <record id="rule_perish_adoption_row" model="ir.rule">
        <field name="name">Stock to adopt: one's own</field>
        <field name="model_id" ref="model_perish_adoption_row"/>
        <field name="domain_force">[('adoption_id.create_uid', '=', user.id)]</field>
    </record>

    <record id="rule_perish_forecast_import" model="ir.rule">
        <field name="name">Forecast imports: one's own</field>
        <field name="model_id" ref="model_perish_forecast_import"/>
        <field name="domain_force">[('create_uid', '=', user.id), ('warehouse_id.company_id', 'in', company_ids)]</field>
    </record>

    <record id="rule_perish_lot_import" model="ir.rule">
        <field name="name">Lot imports: one's own</field>
        <field name="model_id" ref="model_perish_lot_import"/>
        <field name="domain_force">[('create_uid', '=', user.id), ('warehouse_id.company_id', 'in', company_ids)]</field>
    </record>
</odoo>
