<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="sale_order_form" model="ir.ui.view">
        <field name="name">perish_atp.sale_order_form</field>
        <field name="model">sale.order</field>
        <field name="inherit_id" ref="sale_stock.view_order_form_inherit_sale_stock"/>
        <field name="arch" type="xml">
            <xpath expr="//header/button[@name='action_cancel']" position="before">
                <button name="action_perish_confirm_unserved" type="object" string="Confirm Without Lots"
                        invisible="state not in ('draft', 'sent') or not perish_has_unserved"
                        confirm="Lines with no lot reserve nothing until a promise run or a salesperson finds them one."
                        groups="sales_team.group_sale_manager"/>
            </xpath>
            <!-- Only these buttons warn first, so that a program is never refused. -->
            <button id="quotation_send_primary" position="attributes">
                <attribute name="context">{'validate_analytic': True, 'check_document_layout': True, 'perish_warn': True}</attribute>
            </button>
            <button id="quotation_send" position="attributes">
                <attribute name="context">{'validate_analytic': True, 'check_document_layout': True, 'perish_warn': True}</attribute>
            </button>
            <button id="send_proforma_primary" position="attributes">
                <attribute name="context">{'validate_analytic': True, 'proforma': True, 'perish_warn': True}</attribute>
            </button>
            <button id="send_proforma" position="attributes">
                <attribute name="context">{'validate_analytic': True, 'proforma': True, 'perish_warn': True}</attribute>
            </button>
            <sheet position="before">
                <div class="alert alert-danger" role="alert" invisible="not perish_warning" groups="base.group_user">
                    <field name="perish_warning" widget="perish_note" title="Several lines lack goods."/>
                </div>
            </sheet>
            <xpath expr="//group[@name='order_details']/field[@name='payment_term_id']" position="after">
                <field name="commitment_date" invisible="not perish_has_lines" placeholder="As soon as possible"
                       readonly="state == 'cancel' or locked"/>
                <field name="perish_hold_until" invisible="not perish_has_lines or state not in ('draft', 'sent')"
                       placeholder="Not held"/>
            </xpath>
            <field name="picking_policy" position="after">
                <field name="perish_allows_partial" invisible="not perish_has_lines or state not in ('draft', 'sent')"/>
            </field>
            <xpath expr="//field[@name='order_line']/list/field[@name='name']" position="after">
                <field name="perish_subtype_id" invisible="not perish_subtype_id and perish_state == 'none'"
                       width="80px" column_invisible="not parent.perish_has_lines"
                       options="{'no_create': True, 'no_open': True}"/>
            </xpath>
            <xpath expr="//field[@name='order_line']/list/field[@name='product_uom_qty']" position="before">
                <field name="perish_warehouse_id" optional="show" width="100px"
                       column_invisible="not parent.perish_has_lanes" invisible="not perish_subtype_id"
                       domain="[('id', 'in', perish_lane_warehouse_ids)]"
                       options="{'no_create': True, 'no_open': True}"/>
            </xpath>
            <xpath expr="//field[@name='order_line']/list/field[@name='price_unit']" position="before">
                <field name="perish_due_date" optional="hide" invisible="not perish_subtype_id"/>
                <field name="perish_lot_id" optional="hide" options="{'no_open': True}"/>
                <field name="perish_band_factor" widget="percentage" optional="hide" invisible="not perish_subtype_id"/>
                <field name="perish_subtype_factor" column_invisible="1"/>
                <field name="perish_source" optional="hide"/>
                <field name="perish_state" widget="perish_promise" string="On Arrival" width="165px"
                       column_invisible="not parent.perish_has_lines"/>
            </xpath>
            <xpath expr="//field[@name='order_line']/kanban//main" position="inside">
                <div invisible="not perish_subtype_id">
                    <field name="perish_subtype_id" class="d-block text-muted"/>
                    <field name="perish_state" widget="perish_promise"/>
                </div>
            </xpath>
            <xpath expr="//field[@name='order_line']/form//field[@name='price_unit']" position="before">
                <field name="perish_subtype_id" invisible="not perish_subtype_id" options="{'no_create': True}"/>
                <field name="perish_due_date" invisible="not perish_subtype_id"/>
                <field name="perish_harvest_date" invisible="not perish_harvest_date"/>
                <field name="perish_own_expiry" invisible="not perish_own_expiry"/>
                <field name="perish_days_left" invisible="not perish_harvest_date"/>
                <field name="perish_state" invisible="not perish_subtype_id"/>
                <field name="perish_source" invisible="not perish_source"/>
                <field name="perish_warehouse_id" placeholder="The order's warehouse"
                       invisible="not parent.perish_has_lanes or not perish_subtype_id"
                       domain="[('id', 'in', perish_lane_warehouse_ids)]"
                       options="{'no_create': True, 'no_open': True}"/>
            </xpath>
        </field>
    </record>

    <record id="promise_list" model="ir.ui.view">
        <field name="name">perish_atp.promise_list</field>
        <field name="model">sale.order.line</field>
        <field name="priority">100</field>
        <field name="arch" type="xml">
            <list create="0" edit="0" delete="0" default_order="perish_ship_date, id" action="action_perish_open_order" type="object">
                <header>
                    <button name="action_perish_share_shortage" type="object" string="Share Shortage"
                            display="always" groups="sales_team.group_sale_manager"/>
                </header>
                <field name="perish_ship_date" width="90px"/>
                <field name="order_id" string="Order"/>
                <field name="order_partner_id"/>
                <field name="product_id"/>
                <field name="perish_subtype_id"/>
                <field name="warehouse_id" optional="hide"/>
                <field name="product_uom_qty"/>
                <field name="product_uom_id" width="70px"/>
                <field name="qty_delivered" string="Delivered" optional="hide"/>
                <field name="currency_id" column_invisible="1"/>
                <field name="perish_open_value" sum="Value to Deliver" width="125px"/>
                <field name="perish_harvest_date" width="90px"/>
                <field name="perish_lot_id" optional="show"/>
                <field name="perish_days_left" width="90px" invisible="not perish_harvest_date"/>
                <field name="salesman_id" widget="many2one_avatar_user" optional="hide"/>
                <field name="perish_state" widget="badge" width="115px"
                       decoration-info="perish_state == 'quoted'"
                       decoration-success="perish_state == 'promised'"
                       decoration-danger="perish_state in ('at_risk', 'unserved')"/>
            </list>
        </field>
    </record>

    <record id="promise_kanban" model="ir.ui.view">
        <field name="name">perish_atp.promise_kanban</field>
        <field name="model">sale.order.line</field>
        <field name="priority">100</field>
        <field name="arch" type="xml">
            <kanban create="0" edit="0" delete="0" default_order="perish_ship_date, id" action="action_perish_open_order" type="object">
                <field name="currency_id"/>
                <templates>
                    <t t-name="card">
                        <div class="d-flex justify-content-between gap-2 fw-bolder">
                            <field name="order_partner_id"/>
                            <field name="perish_open_value" widget="monetary" class="text-nowrap"/>
                        </div>
                        <div>
                            <field name="product_uom_qty"/> <field name="product_uom_id"/> · <field name="product_id"/> · <field name="perish_subtype_id"/>
                        </div>
                        <div class="d-flex justify-content-between align-items-center gap-2 mt-1">
                            <div class="text-muted"><field name="order_id"/> · <field name="perish_ship_date"/></div>
                            <field name="perish_state" widget="badge"
                                   decoration-info="perish_state == 'quoted'"
                                   decoration-success="perish_state == 'promised'"
                                   decoration-danger="perish_state in ('at_risk', 'unserved')"/>
                        </div>
                    </t>
                </templates>
            </kanban>
        </field>
    </record>

    <record id="promise_search" model="ir.ui.view">
        <field name="name">perish_atp.promise_search</field>
        <field name="model">sale.order.line</field>
        <field name="priority">100</field>
        <field name="arch" type="xml">
            <search>
                <field name="order_id"/>
                <field name="order_partner_id"/>
                <field name="product_id"/>
                <field name="perish_lot_id"/>
                <filter name="open" string="Still to Ship" domain="[
                    ('state', '=', 'sale'), '|', '|', ('perish_claimed_qty', '>', 0),
                    ('perish_staged_qty', '>', 0), ('perish_state', '=', 'unserved')]"/>
                <filter name="quotes" string="Quotations" domain="[('state', 'in', ('draft', 'sent'))]"/>
                <separator/>
                <filter name="trouble" string="At Risk or No Lot" domain="[('perish_state', 'in', ('at_risk', 'unserved'))]"/>
                <separator/>
                <filter name="mine" string="Mine" domain="[('salesman_id', '=', uid)]"/>
                <group>
                    <filter name="by_product" string="Product" context="{'group_by': 'product_id'}"/>
                    <filter name="by_customer" string="Customer" context="{'group_by': 'order_partner_id'}"/>
                    <filter name="by_day" string="Leaves On" context="{'group_by': 'perish_ship_date:day'}"/>
                </group>
            </search>
        </field>
    </record>

    <record id="action_promises" model="ir.actions.act_window">
        <field name="name">Promises</field>
        <field name="res_model">sale.order.line</field>
        <field name="view_mode">list,kanban</field>
        <field name="view_ids" eval="[
            Command.clear(),
            Command.create({'view_mode': 'list', 'view_id': ref('promise_list')}),
            Command.create({'view_mode': 'kanban', 'view_id': ref('promise_kanban')}),
        ]"/>
        <field name="search_view_id" ref="promise_search"/>
        <field name="domain">[('perish_state', 'in', ('quoted', 'promised', 'at_risk', 'unserved'))]</field>
        <field name="context">{'search_default_open': 1}</field>
        <field name="path">promises</field>
        <field name="help" type="html">
            <p class="o_view_nocontent_smiling_face">No promises yet</p>
            <p>Confirming an order for perishable goods promises each line a sublot.</p>
        </field>
    </record>
</odoo>
