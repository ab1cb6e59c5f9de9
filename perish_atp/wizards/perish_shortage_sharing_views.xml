<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="shortage_sharing_form" model="ir.ui.view">
        <field name="name">perish_atp.shortage_sharing_form</field>
        <field name="model">perish.shortage.sharing</field>
        <field name="arch" type="xml">
            <form>
                <p class="text-muted">These lines count on goods of which there is too little. You can change what each one gets. Prices stay as agreed, and nothing changes until you confirm.</p>
                <group>
                    <group>
                        <field name="rule" widget="radio"/>
                    </group>
                    <group>
                        <field name="rest" widget="radio"/>
                    </group>
                </group>
                <div class="alert alert-warning" role="status" invisible="not credit_warning">
                    <field name="credit_warning"/>
                </div>
                <field name="row_ids" mode="list">
                    <list editable="bottom" create="0" delete="0" limit="200" class="o_perish_tight" decoration-danger="not quantity">
                        <field name="line_id" column_invisible="1"/>
                        <field name="currency_id" column_invisible="1"/>
                        <field name="order_id" string="Order" width="65px" options="{'no_open': True}"/>
                        <field name="partner_id" options="{'no_open': True}"/>
                        <field name="product_id" readonly="1" options="{'no_open': True}"/>
                        <field name="subtype_id" options="{'no_open': True}"/>
                        <field name="harvest_date" width="70px"/>
                        <field name="ship_date" width="80px"/>
                        <field name="ordered" width="70px"/>
                        <field name="quantity" class="fw-bold" width="70px"/>
                        <field name="uom_id" width="70px" options="{'no_open': True}"/>
                        <field name="fill_rate" width="55px" widget="percentage" options="{'digits': [3, 0]}"/>
                        <field name="missing_value" sum="Value Missing"/>
                    </list>
                </field>
                <footer>
                    <button name="action_confirm" type="object" string="Confirm" class="btn-primary"/>
                    <button special="cancel" string="Discard"/>
                </footer>
            </form>
        </field>
    </record>
</odoo>
