<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="checklist_kanban" model="ir.ui.view">
        <field name="name">perish_atp.checklist_kanban</field>
        <field name="model">perish.checklist.step</field>
        <field name="arch" type="xml">
            <kanban default_group_by="goal" create="0" can_open="0" records_draggable="0" groups_draggable="0">
                <field name="code"/>
                <field name="done"/>
                <field name="allowed"/>
                <templates>
                    <t t-name="card" class="flex-row gap-3">
                        <i t-if="record.done.raw_value" class="fa fa-check-circle fs-2 text-success" role="img" title="Done"/>
                        <i t-else="" class="fa fa-circle-thin fs-2 text-muted" role="img" title="To do"/>
                        <main>
                            <field name="name" class="fw-bold fs-5"/>
                            <field name="description" class="text-muted" invisible="done"/>
                            <field name="detail" invisible="not detail"/>
                            <div t-if="record.allowed.raw_value" class="d-flex flex-wrap gap-2">
                                <button t-if="!record.done.raw_value" name="action_do" type="object" class="btn btn-primary btn-sm mt-2">
                                    <field name="button"/>
                                </button>
                                <button t-elif="!['units', 'policies'].includes(record.code.raw_value)" name="action_do" type="object"
                                        class="btn btn-link btn-sm p-0">
                                    <field name="button"/>
                                </button>
                                <button t-if="record.code.raw_value === 'source'" name="action_do" type="object"
                                        context="{'perish_make': True}" groups="mrp.group_mrp_manager"
                                        t-attf-class="btn btn-sm {{ record.done.raw_value ? 'btn-link p-0' : 'btn-primary mt-2' }}">We Make It</button>
                            </div>
                            <div t-elif="!record.done.raw_value" class="fst-italic mt-2">Ask an administrator to do this.</div>
                        </main>
                    </t>
                </templates>
            </kanban>
        </field>
    </record>

    <record id="action_checklist" model="ir.actions.act_window">
        <field name="name">Set-up Checklist</field>
        <field name="res_model">perish.checklist.step</field>
        <field name="view_mode">kanban</field>
        <field name="path">perishables-checklist</field>
        <field name="cache" eval="False"/>
        <field name="help" type="html">
            <p class="o_view_nocontent_smiling_face">No step matches</p>
            <p>Clear the search to see all the steps.</p>
        </field>
    </record>

    <record id="warehouse_zone_form" model="ir.ui.view">
        <field name="name">perish_atp.warehouse_zone_form</field>
        <field name="model">stock.warehouse</field>
        <field name="priority">90</field>
        <field name="arch" type="xml">
            <form>
                <group>
                    <field name="name"/>
                    <field name="code" invisible="id"/>
                    <field name="perish_tz" required="1"/>
                </group>
                <footer>
                    <button name="action_perish_confirm_zone" type="object" string="Save" class="btn-primary" data-hotkey="q"/>
                    <button special="cancel" string="Discard" data-hotkey="x"/>
                </footer>
            </form>
        </field>
    </record>

    <record id="checklist_product_form" model="ir.ui.view">
        <field name="name">perish_atp.checklist_product_form</field>
        <field name="model">perish.checklist.product</field>
        <field name="arch" type="xml">
            <form>
                <group>
                    <group>
                        <field name="name" placeholder="e.g. Strawberries"/>
                        <field name="uom_id" required="1" options="{'no_create': True}" groups="uom.group_uom"/>
                        <field name="currency_id" invisible="1"/>
                        <field name="list_price" widget="monetary" options="{'field_digits': True}"/>
                        <field name="cost" widget="monetary" options="{'field_digits': True}"/>
                    </group>
                    <group>
                        <field name="subtype"/>
                        <field name="shelf_life"/>
                        <field name="price_policy_id" options="{'no_create': True}" placeholder="Full price until expiry"/>
                    </group>
                </group>
                <footer>
                    <button name="action_confirm" type="object" string="Save" class="btn-primary" data-hotkey="q"/>
                    <button special="cancel" string="Discard" data-hotkey="x"/>
                </footer>
            </form>
        </field>
    </record>

    <record id="action_checklist_product" model="ir.actions.act_window">
        <field name="name">New Perishable Product</field>
        <field name="res_model">perish.checklist.product</field>
        <field name="view_mode">form</field>
        <field name="target">new</field>
    </record>

    <record id="checklist_stock_form" model="ir.ui.view">
        <field name="name">perish_atp.checklist_stock_form</field>
        <field name="model">perish.checklist.stock</field>
        <field name="arch" type="xml">
            <form>
                <group>
                    <group>
                        <field name="product_id" options="{'no_create': True}"/>
                        <field name="subtype_id" required="1" options="{'no_create': True}"/>
                        <field name="warehouse_id" options="{'no_create': True}" groups="stock.group_stock_multi_warehouses"/>
                    </group>
                    <group>
                        <label for="quantity"/>
                        <div class="o_row">
                            <field name="quantity"/>
                            <field name="uom_id" options="{'no_open': True}" groups="uom.group_uom"/>
                        </div>
                        <field name="harvest_date"/>
                        <field name="lot_name" placeholder="The next number"/>
                    </group>
                </group>
                <footer>
                    <button name="action_confirm" type="object" string="Save" class="btn-primary" data-hotkey="q"/>
                    <button name="%(action_lot_import)d" type="action" string="Import a Spreadsheet"/>
                    <button special="cancel" string="Discard" data-hotkey="x"/>
                </footer>
            </form>
        </field>
    </record>
</odoo>
