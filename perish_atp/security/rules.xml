<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="rule_perish_price_policy" model="ir.rule">
        <field name="name">Price policies: by company</field>
        <field name="model_id" ref="model_perish_price_policy"/>
        <field name="domain_force">[('company_id', 'in', company_ids + [False])]</field>
    </record>

    <record id="rule_perish_price_band" model="ir.rule">
        <field name="name">Price bands: by company</field>
        <field name="model_id" ref="model_perish_price_band"/>
        <field name="domain_force">[('policy_id.company_id', 'in', company_ids + [False])]</field>
    </record>

    <record id="rule_perish_subtype" model="ir.rule">
        <field name="name">Subtypes: by company</field>
        <field name="model_id" ref="model_perish_subtype"/>
        <field name="domain_force">['|', ('company_id', '=', False), ('company_id', 'parent_of', company_ids)]</field>
    </record>

    <record id="rule_perish_share" model="ir.rule">
        <field name="name">Subtype shares: by company</field>
        <field name="model_id" ref="model_perish_share"/>
        <field name="domain_force">[('company_id', 'in', company_ids)]</field>
    </record>

    <record id="rule_perish_share_estimate" model="ir.rule">
        <field name="name">Learnt shares: by company</field>
        <field name="model_id" ref="model_perish_share_estimate"/>
        <field name="domain_force">[('company_id', 'in', company_ids)]</field>
    </record>

    <record id="rule_perish_block" model="ir.rule">
        <field name="name">Blocks: by company</field>
        <field name="model_id" ref="model_perish_block"/>
        <field name="domain_force">[('company_id', 'in', company_ids)]</field>
    </record>

    <record id="rule_perish_calendar_entry" model="ir.rule">
        <field name="name">Demand calendar: by company</field>
        <field name="model_id" ref="model_perish_calendar_entry"/>
        <field name="domain_force">[('company_id', 'in', company_ids)]</field>
    </record>

    <record id="rule_perish_pin" model="ir.rule">
        <field name="name">Pinned quantities: by company</field>
        <field name="model_id" ref="model_perish_pin"/>
        <field name="domain_force">[('company_id', 'in', company_ids)]</field>
    </record>

    <record id="rule_perish_forecast" model="ir.rule">
        <field name="name">Forecasts: by company</field>
        <field name="model_id" ref="model_perish_forecast"/>
        <field name="domain_force">[('company_id', 'in', company_ids)]</field>
    </record>

    <record id="rule_perish_past_forecast" model="ir.rule">
        <field name="name">Past forecasts: by company</field>
        <field name="model_id" ref="model_perish_past_forecast"/>
        <field name="domain_force">[('warehouse_id.company_id', 'in', company_ids)]</field>
    </record>

    <record id="rule_perish_plan_result" model="ir.rule">
        <field name="name">Results of forecasts and plans: by company</field>
        <field name="model_id" ref="model_perish_plan_result"/>
        <field name="domain_force">[('company_id', 'in', company_ids)]</field>
    </record>

    <record id="rule_perish_result" model="ir.rule">
        <field name="name">Results: by company</field>
        <field name="model_id" ref="model_perish_result"/>
        <field name="domain_force">[('company_id', 'in', company_ids)]</field>
    </record>

    <record id="rule_perish_result_own" model="ir.rule">
        <field name="name">Results: a salesperson's own</field>
        <field name="model_id" ref="model_perish_result"/>
        <field name="domain_force">['|', ('user_id', '=', user.id), '&amp;', ('user_id', '=', False), ('order_id', '!=', False)]</field>
        <field name="groups" eval="[Command.link(ref('sales_team.group_sale_salesman'))]"/>
    </record>

    <record id="rule_perish_result_all" model="ir.rule">
        <field name="name">Results: all, for those who see all orders</field>
        <field name="model_id" ref="model_perish_result"/>
        <field name="domain_force">[(1, '=', 1)]</field>
        <field name="groups" eval="[Command.link(ref('sales_team.group_sale_salesman_all_leads')), Command.link(ref('stock.group_stock_manager'))]"/>
    </record>

    <record id="rule_perish_lost_sale" model="ir.rule">
        <field name="name">Lost sales: by company</field>
        <field name="model_id" ref="model_perish_lost_sale"/>
        <field name="domain_force">[('company_id', 'in', company_ids)]</field>
    </record>

    <record id="rule_perish_lost_sale_own" model="ir.rule">
        <field name="name">Lost sales: a salesperson's own</field>
        <field name="model_id" ref="model_perish_lost_sale"/>
        <field name="domain_force">[('user_id', 'in', [user.id, False])]</field>
        <field name="groups" eval="[Command.link(ref('sales_team.group_sale_salesman'))]"/>
    </record>

    <record id="rule_perish_lost_sale_all" model="ir.rule">
        <field name="name">Lost sales: all, for those who see all orders</field>
        <field name="model_id" ref="model_perish_lost_sale"/>
        <field name="domain_force">[(1, '=', 1)]</field>
        <field name="groups" eval="[Command.link(ref('sales_team.group_sale_salesman_all_leads'))]"/>
    </record>

    <record id="rule_perish_today" model="ir.rule">
        <field name="name">Today: by company</field>
        <field name="model_id" ref="model_perish_today"/>
        <field name="domain_force">[('company_id', 'in', company_ids)]</field>
    </record>

    <record id="rule_perish_sublot" model="ir.rule">
        <field name="name">Sublots: by company</field>
        <field name="model_id" ref="model_perish_sublot"/>
        <field name="domain_force">[('company_id', 'in', company_ids)]</field>
    </record>

    <record id="rule_perish_move_sublot" model="ir.rule">
        <field name="name">Sublots of open moves: by company</field>
        <field name="model_id" ref="model_perish_move_sublot"/>
        <field name="domain_force">[('warehouse_id.company_id', 'in', company_ids)]</field>
    </record>

    <record id="rule_perish_run" model="ir.rule">
        <field name="name">Runs: by company</field>
        <field name="model_id" ref="model_perish_run"/>
        <field name="domain_force">[('company_id', 'in', company_ids)]</field>
    </record>

    <record id="rule_perish_run_promise" model="ir.rule">
        <field name="name">Proposed promises: by company</field>
        <field name="model_id" ref="model_perish_run_promise"/>
        <field name="domain_force">[('run_id.company_id', 'in', company_ids)]</field>
    </record>

    <record id="rule_perish_run_production" model="ir.rule">
        <field name="name">Proposed production: by company</field>
        <field name="model_id" ref="model_perish_run_production"/>
        <field name="domain_force">[('run_id.company_id', 'in', company_ids)]</field>
    </record>

    <record id="rule_perish_run_transfer" model="ir.rule">
        <field name="name">Proposed transfers: by company</field>
        <field name="model_id" ref="model_perish_run_transfer"/>
        <field name="domain_force">[('run_id.company_id', 'in', company_ids)]</field>
    </record>

    <record id="rule_perish_run_outlook" model="ir.rule">
        <field name="name">Outlooks: by company</field>
        <field name="model_id" ref="model_perish_run_outlook"/>
        <field name="domain_force">[('run_id.company_id', 'in', company_ids)]</field>
    </record>

    <record id="rule_perish_run_replay" model="ir.rule">
        <field name="name">Replayed policies: by company</field>
        <field name="model_id" ref="model_perish_run_replay"/>
        <field name="domain_force">[('run_id.company_id', 'in', company_ids)]</field>
    </record>

    <record id="rule_perish_bid" model="ir.rule">
        <field name="name">Bid prices: by company</field>
        <field name="model_id" ref="model_perish_bid"/>
        <field name="domain_force">[('warehouse_id.company_id', 'in', company_ids)]</field>
    </record>

    <record id="rule_perish_run_change" model="ir.rule">
        <field name="name">Changes to plans: by company</field>
        <field name="model_id" ref="model_perish_run_change"/>
        <field name="domain_force">[('run_id.company_id', 'in', company_ids)]</field>
    </record>

    <record id="rule_perish_run_component" model="ir.rule">
        <field name="name">Components of plans: by company</field>
        <field name="model_id" ref="model_perish_run_component"/>
        <field name="domain_force">[('run_id.company_id', 'in', company_ids)]</field>
    </record>

    <record id="rule_perish_run_schedule" model="ir.rule">
        <field name="name">Proposed schedules: by company</field>
        <field name="model_id" ref="model_perish_run_schedule"/>
        <field name="domain_force">[('run_id.company_id', 'in', company_ids)]</field>
    </record>

    <record id="rule_perish_run_estimate" model="ir.rule">
        <field name="name">Proposed forecasts: by company</field>
        <field name="model_id" ref="model_perish_run_estimate"/>
        <field name="domain_force">[('run_id.company_id', 'in', company_ids)]</field>
    </record>

    <record id="rule_perish_replenishment" model="ir.rule">
        <field name="name">Replenishment policies: by company</field>
        <field name="model_id" ref="model_perish_replenishment"/>
        <field name="domain_force">[('company_id', 'in', company_ids)]</field>
    </record>

    <record id="rule_perish_order_day" model="ir.rule">
        <field name="name">Order days: by company</field>
        <field name="model_id" ref="model_perish_order_day"/>
        <field name="domain_force">[('policy_id.company_id', 'in', company_ids)]</field>
    </record>

    <record id="rule_perish_run_purchase" model="ir.rule">
        <field name="name">Proposed purchases: by company</field>
        <field name="model_id" ref="model_perish_run_purchase"/>
        <field name="domain_force">[('run_id.company_id', 'in', company_ids)]</field>
    </record>

    <record id="rule_perish_life_rule" model="ir.rule">
        <field name="name">Shelf life exceptions: as their customer</field>
        <field name="model_id" ref="model_perish_life_rule"/>
        <field name="domain_force">['|', ('partner_id.company_id', '=', False), ('partner_id.company_id', 'parent_of', company_ids)]</field>
    </record>

    <record id="rule_perish_transport_lane" model="ir.rule">
        <field name="name">Transport lanes: by company, and as their customer</field>
        <field name="model_id" ref="model_perish_transport_lane"/>
        <field name="domain_force">[('company_id', 'in', company_ids), '|', ('partner_id.company_id', '=', False), ('partner_id.company_id', 'parent_of', company_ids)]</field>
    </record>

    <record id="rule_perish_share_mrp" model="ir.rule">
        <field name="name">Subtype shares: change those of manufacturing orders</field>
        <field name="model_id" ref="model_perish_share"/>
        <field name="domain_force">[('production_id', '!=', False)]</field>
        <field name="groups" eval="[Command.link(ref('mrp.group_mrp_user'))]"/>
        <field name="perm_read" eval="False"/>
    </record>

    <record id="rule_perish_share_purchase" model="ir.rule">
        <field name="name">Subtype shares: change those of purchases</field>
        <field name="model_id" ref="model_perish_share"/>
        <field name="domain_force">[('purchase_line_id', '!=', False)]</field>
        <field name="groups" eval="[Command.link(ref('purchase.group_purchase_user'))]"/>
        <field name="perm_read" eval="False"/>
    </record>
</odoo>
