<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="lot_import_form" model="ir.ui.view">
        <field name="name">perish_atp.lot_import_form</field>
        <field name="model">perish.lot.import</field>
        <field name="inherit_id" ref="import_form"/>
        <field name="mode">primary</field>
        <field name="arch" type="xml">
            <div name="help" position="inside">
                <p>Choose a CSV or Excel file with the columns Product, Lot Number, Subtype, and Harvest Date or Expiry Date. For opening stock, add Quantity and, if you wish, Unit, Warehouse and Location. Odoo's own exports of lots and stock work too.</p>
                <p>An expiry date alone dates a new lot's harvest. Beside a harvest date, or for a lot that exists, it becomes the lot's own expiry.</p>
                <p>You will see what it changes before anything is saved.</p>
            </div>
        </field>
    </record>

    <record id="action_lot_import" model="ir.actions.act_window">
        <field name="name">Import Lots</field>
        <field name="res_model">perish.lot.import</field>
        <field name="view_mode">form</field>
        <field name="target">new</field>
        <field name="context">{'dialog_size': 'extra-large'}</field>
    </record>

    <record id="lot_list_import" model="ir.ui.view">
        <field name="name">perish_atp.lot_list_import</field>
        <field name="model">stock.lot</field>
        <field name="inherit_id" ref="lot_list"/>
        <field name="arch" type="xml">
            <field name="name" position="before">
                <header>
                    <button name="%(action_lot_import)d" type="action" string="Import" display="always" groups="stock.group_stock_user"/>
                </header>
            </field>
        </field>
    </record>
</odoo>
