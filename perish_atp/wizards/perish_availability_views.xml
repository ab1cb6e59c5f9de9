<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="availability_form" model="ir.ui.view">
        <field name="name">perish_atp.availability_form</field>
        <field name="model">perish.availability</field>
        <field name="arch" type="xml">
            <form>
                <group>
                    <group>
                        <field name="partner_id" required="1" options="{'no_create': True}" placeholder="Whose terms and prices?"
                               context="{'res_partner_search_mode': 'customer'}"
                               domain="['|', ('company_id', '=', False), ('company_id', 'parent_of', company_id or [])]"/>
                        <field name="address_id" required="partner_id" options="{'no_create': True}"
                               domain="[('id', 'child_of', commercial_partner_id or [])]" invisible="not partner_id"/>
                    </group>
                    <group>
                        <field name="day" required="1"/>
                        <field name="warehouse_id" required="1" options="{'no_create': True}" groups="stock.group_stock_multi_warehouses"/>
                        <field name="warehouse_id" invisible="1" groups="!stock.group_stock_multi_warehouses"/>
                        <field name="category_id" placeholder="All" options="{'no_create': True}" invisible="is_limited"/>
                    </group>
                </group>
                <div class="alert alert-info" role="status" invisible="partner_id">
                    Choose a customer to see what they can order, under their terms and at their prices.
                </div>
                <div class="alert alert-warning" role="status" invisible="not day or not first_day or day >= first_day">
                    <span>The earliest day on which goods from this warehouse can arrive:</span>
                    <field name="first_day" class="oe_inline fw-bold ms-1"/>
                </div>
                <div class="alert alert-warning" role="status" invisible="not day or not first_day or day &lt; first_day or row_ids">
                    Nothing can be promised to this customer on that day. The goods are taken, not there yet,
                    or too old for the customer's terms. Try another day.
                </div>
                <p class="text-muted" invisible="not is_limited">
                    This list has only the goods that you chose, as far as the customer can take them on that day.
                </p>
                <p class="text-muted" invisible="promise_from != 'capacity' or is_limited or not partner_id">
                    Goods that could still be made or bought are not listed.
                </p>
                <field name="row_ids" invisible="not row_ids">
                    <list editable="bottom" create="0" delete="0" limit="200" class="o_perish_tight">
                        <field name="product_id" readonly="1" force_save="1" options="{'no_open': True}"/>
                        <field name="subtype_id" readonly="1" force_save="1" options="{'no_open': True}"/>
                        <field name="warehouse_id" readonly="1" force_save="1" options="{'no_open': True}" column_invisible="not parent.has_lanes"/>
                        <field name="harvest_date" readonly="1" force_save="1" column_invisible="1"/>
                        <field name="own_expiry" readonly="1" force_save="1" column_invisible="1"/>
                        <field name="best_before" readonly="1" force_save="1" width="90px"/>
                        <field name="days_left" readonly="1" force_save="1" width="60px"/>
                        <field name="quantity" readonly="1" force_save="1" width="80px" decoration-bf="1"/>
                        <field name="uom_id" options="{'no_open': True}" width="70px"/>
                        <field name="price" readonly="1" force_save="1" width="70px" decoration-bf="1"/>
                        <field name="whole_price" readonly="1" force_save="1" width="75px" column_invisible="not parent.has_volume_prices"/>
                        <field name="currency_id" readonly="1" force_save="1" options="{'no_open': True}" width="65px" groups="base.group_multi_currency"/>
                        <field name="tax" readonly="1" force_save="1" width="105px"/>
                        <field name="cost_warning" readonly="1" force_save="1" nolabel="1" class="text-warning small" width="75px"
                               column_invisible="not parent.has_cost_warning"/>
                        <field name="ordered" width="60px" decoration-muted="not ordered" decoration-danger="ordered > quantity"/>
                    </list>
                </field>
                <footer>
                    <button name="action_print" type="object" string="PDF" icon="fa-file-pdf-o" class="btn-primary" invisible="not row_ids"/>
                    <button name="action_download" type="object" string="Excel" icon="fa-file-excel-o" class="btn-primary" invisible="not row_ids"/>
                    <button name="action_create_quotation" type="object" string="Create Quotation" invisible="not row_ids"/>
                    <button special="cancel" string="Close"/>
                </footer>
            </form>
        </field>
    </record>

    <record id="action_availability" model="ir.actions.act_window">
        <field name="name">Availability List</field>
        <field name="res_model">perish.availability</field>
        <field name="view_mode">form</field>
        <field name="target">new</field>
        <field name="context">{'dialog_size': 'extra-large'}</field>
        <field name="path">availability-list</field>
    </record>

    <record id="partner_form_availability" model="ir.ui.view">
        <field name="name">perish_atp.partner_form_availability</field>
        <field name="model">res.partner</field>
        <field name="inherit_id" ref="base.view_partner_form"/>
        <field name="arch" type="xml">
            <div name="button_box" position="inside">
                <button name="%(action_availability)d" type="action" string="Availability List" icon="fa-leaf" class="oe_stat_button"
                        context="{'default_partner_id': id}" groups="sales_team.group_sale_salesman"/>
            </div>
        </field>
    </record>
</odoo>
