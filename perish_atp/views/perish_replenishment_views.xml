<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="order_day_list" model="ir.ui.view">
        <field name="name">perish_atp.order_day_list</field>
        <field name="model">perish.order.day</field>
        <field name="arch" type="xml">
            <list create="0" decoration-muted="state == 'missed'">
                <field name="date"/>
                <field name="product_id" column_invisible="context.get('of_one_policy')"/>
                <field name="warehouse_id" optional="hide"/>
                <field name="covers_to"/>
                <field name="up_to"/>
                <field name="expected_quantity" width="120px"/>
                <field name="placed_on" optional="hide"/>
                <field name="level_used" optional="hide" invisible="not placed_on"/>
                <field name="position" width="170px" invisible="not placed_on"/>
                <field name="quantity" invisible="not placed_on" decoration-bf="1"/>
                <field name="uom_id"/>
                <field name="production_id" widget="many2one" optional="show"/>
                <field name="purchase_id" widget="many2one" optional="show"/>
                <field name="picking_id" widget="many2one" optional="hide"/>
                <field name="state" widget="badge" decoration-success="state == 'ordered'"
                       decoration-info="state == 'planned'" decoration-danger="state == 'missed'"/>
            </list>
        </field>
    </record>

    <record id="order_day_form" model="ir.ui.view">
        <field name="name">perish_atp.order_day_form</field>
        <field name="model">perish.order.day</field>
        <field name="arch" type="xml">
            <form>
                <sheet>
                    <group>
                        <group string="Planned">
                            <field name="policy_id"/>
                            <field name="date"/>
                            <field name="covers_to"/>
                            <field name="up_to"/>
                            <field name="expected_quantity"/>
                            <field name="run_id"/>
                        </group>
                        <group string="Outcome">
                            <field name="state"/>
                            <field name="placed_on" invisible="not placed_on"/>
                            <field name="level_used" invisible="not placed_on"/>
                            <field name="position" invisible="not placed_on"/>
                            <field name="quantity" invisible="not placed_on"/>
                            <field name="production_id" invisible="not production_id"/>
                            <field name="purchase_id" invisible="not purchase_id"/>
                            <field name="picking_id" invisible="not picking_id"/>
                        </group>
                    </group>
                </sheet>
            </form>
        </field>
    </record>

    <record id="order_day_search" model="ir.ui.view">
        <field name="name">perish_atp.order_day_search</field>
        <field name="model">perish.order.day</field>
        <field name="arch" type="xml">
            <search>
                <field name="product_id"/>
                <field name="warehouse_id"/>
                <filter name="coming" string="From Today" domain="['|', '|', ('date', '>=', 'today'), ('placed_on', '>=', 'today'), ('state', '=', 'planned')]"/>
                <filter name="missed" string="Missed" domain="[('state', '=', 'missed')]"/>
                <group>
                    <filter name="by_product" string="Product" context="{'group_by': 'product_id'}"/>
                    <filter name="by_day" string="Day" context="{'group_by': 'date:day'}"/>
                </group>
            </search>
        </field>
    </record>

    <record id="action_order_days" model="ir.actions.act_window">
        <field name="name">Order Days</field>
        <field name="res_model">perish.order.day</field>
        <field name="view_mode">list,form</field>
        <field name="context">{'search_default_coming': 1}</field>
        <field name="path">order-days</field>
        <field name="help" type="html">
            <p class="o_view_nocontent_smiling_face">No order days yet</p>
            <p>Add a replenishment policy for a product, plan its schedule and apply it. The product is then ordered up to its level on the days shown here.</p>
        </field>
    </record>

    <record id="replenishment_list" model="ir.ui.view">
        <field name="name">perish_atp.replenishment_list</field>
        <field name="model">perish.replenishment</field>
        <field name="arch" type="xml">
            <list multi_edit="1">
                <header>
                    <button name="action_plan" type="object" string="Plan" display="always"/>
                </header>
                <field name="product_id" readonly="1" width="170px"/>
                <field name="warehouse_id" readonly="1" groups="stock.group_stock_multi_warehouses"/>
                <field name="target" widget="percentage"/>
                <field name="achieved" widget="percentage" digits="[16, 1]" invisible="not achieved_days"
                       decoration-danger="achieved &lt; target"/>
                <field name="target_kind" width="110px"/>
                <field name="achieved_days" optional="hide" width="125px" invisible="not achieved_days"/>
                <field name="source"/>
                <field name="next_order_day"/>
                <field name="planned_until"/>
                <field name="problem" decoration-danger="1"/>
                <field name="clash" decoration-warning="1"/>
                <field name="activity_exception_decoration" widget="activity_exception"/>
            </list>
        </field>
    </record>

    <record id="replenishment_form" model="ir.ui.view">
        <field name="name">perish_atp.replenishment_form</field>
        <field name="model">perish.replenishment</field>
        <field name="arch" type="xml">
            <form>
                <header>
                    <button name="action_plan" type="object" string="Plan" class="btn-primary" invisible="not active"
                            help="Starts a run for all the policies of this warehouse."/>
                </header>
                <div class="alert alert-danger" role="alert" invisible="not problem">
                    <field name="problem" class="mb-0"/>
                </div>
                <div class="alert alert-warning" role="alert" invisible="not clash">
                    <field name="clash" class="oe_inline mb-0"/>
                    <button name="action_view_rules" type="object" string="Show the Rule" class="btn-link py-0"
                            groups="stock.group_stock_user"/>
                </div>
                <sheet>
                    <widget name="web_ribbon" title="Archived" bg_color="text-bg-danger" invisible="active"/>
                    <div class="oe_title">
                        <label for="product_id"/>
                        <h1><field name="product_id" options="{'no_create': True}" readonly="order_day_ids"/></h1>
                    </div>
                    <group>
                        <group string="Service">
                            <field name="warehouse_id" options="{'no_create': True}" readonly="order_day_ids"
                                   groups="stock.group_stock_multi_warehouses"/>
                            <field name="target" widget="percentage"/>
                            <label for="achieved" invisible="not achieved_days"/>
                            <div invisible="not achieved_days">
                                <field name="achieved" widget="percentage" digits="[16, 1]" class="oe_inline"
                                       decoration-danger="achieved &lt; target"/>
                                over <field name="achieved_days" class="oe_inline"/> days
                            </div>
                            <field name="target_kind"/>
                            <field name="distribution"/>
                            <field name="shortage"/>
                            <field name="order_cost"/>
                            <field name="holding_cost"/>
                        </group>
                        <group string="Ordering">
                            <field name="source"/>
                            <field name="vendor_id" placeholder="The product's first" options="{'no_create': True}"/>
                            <label for="pack_size"/>
                            <div class="o_row"><field name="pack_size"/><field name="uom_id" options="{'no_open': True}"/></div>
                            <label for="min_quantity"/>
                            <div class="o_row"><field name="min_quantity"/><field name="uom_id" options="{'no_open': True}"/></div>
                            <span class="o_form_label">Orders Possible On</span>
                            <widget name="week_days"/>
                            <field name="run_id" invisible="not run_id"/>
                            <field name="planned_until" invisible="not run_id"/>
                        </group>
                    </group>
                    <notebook invisible="not order_day_ids">
                        <page string="Order Days" name="order_days">
                            <field name="order_day_ids" context="{'of_one_policy': True}"/>
                        </page>
                    </notebook>
                    <!-- Beside the sheet, it would squeeze the order days' columns. -->
                    <chatter/>
                </sheet>
            </form>
        </field>
    </record>

    <record id="replenishment_search" model="ir.ui.view">
        <field name="name">perish_atp.replenishment_search</field>
        <field name="model">perish.replenishment</field>
        <field name="arch" type="xml">
            <search>
                <field name="product_id"/>
                <field name="warehouse_id"/>
                <filter name="unplanned" string="No Schedule" domain="['|', ('planned_until', '=', False), ('planned_until', '&lt;', 'today')]"/>
                <filter name="archived" string="Archived" domain="[('active', '=', False)]"/>
            </search>
        </field>
    </record>

    <record id="action_replenishment" model="ir.actions.act_window">
        <field name="name">Replenishment Policies</field>
        <field name="res_model">perish.replenishment</field>
        <field name="view_mode">list,form</field>
        <field name="path">replenishment-policies</field>
        <field name="help" type="html">
            <p class="o_view_nocontent_smiling_face">Say how often a product must be in stock</p>
            <p>Press New to give a product its target. A run then finds the days on which to order, and the levels that allow for what will expire.</p>
        </field>
    </record>

    <record id="orderpoint_list" model="ir.ui.view">
        <field name="name">perish_atp.orderpoint_list</field>
        <field name="model">stock.warehouse.orderpoint</field>
        <field name="inherit_id" ref="stock.view_warehouse_orderpoint_tree_editable"/>
        <field name="arch" type="xml">
            <field name="product_id" position="after">
                <field name="perish_clash" nolabel="1" width="44px" widget="boolean_icon" readonly="1"
                       options="{'icon': 'fa-exclamation-triangle'}" invisible="not perish_clash"/>
            </field>
        </field>
    </record>
</odoo>
