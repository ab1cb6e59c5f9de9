<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="forecast_import_form" model="ir.ui.view">
        <field name="name">perish_atp.forecast_import_form</field>
        <field name="model">perish.forecast.import</field>
        <field name="inherit_id" ref="import_form"/>
        <field name="mode">primary</field>
        <field name="arch" type="xml">
            <div name="help" position="inside">
                <p>Choose a CSV or Excel file with the columns Product, Day and Quantity, or with days or products across the top.</p>
                <p>Forecasts by week or by month are spread over the days.</p>
                <p>You will see what it changes before anything is saved.</p>
            </div>
            <field name="date_order" position="before">
                <field name="period" placeholder="As the file shows"/>
            </field>
            <button name="action_import" position="after">
                <button name="action_import_good_rows" type="object" string="Skip the Problems and Import" invisible="not has_problems or not has_changes"/>
            </button>
        </field>
    </record>
</odoo>
