<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <menuitem id="menu_root" name="Perishables" sequence="25" web_icon="perish_atp,static/description/icon.png"
              groups="sales_team.group_sale_salesman,stock.group_stock_user">
        <menuitem id="menu_today" action="action_today" sequence="5"/>
        <menuitem id="menu_availability" name="Availability" sequence="10">
            <menuitem id="menu_board" action="action_board" sequence="10"/>
            <menuitem id="menu_sublots" action="action_sublots" sequence="20"/>
            <menuitem id="menu_sell_first" action="action_sell_first" sequence="30"/>
            <menuitem id="menu_availability_list" action="action_availability" sequence="35" groups="sales_team.group_sale_salesman"/>
            <menuitem id="menu_lots" action="action_lots" sequence="40"/>
        </menuitem>
        <menuitem id="menu_sales" name="Sales" sequence="20" groups="sales_team.group_sale_salesman">
            <menuitem id="menu_orders" name="Orders" action="sale.action_quotations" sequence="10"/>
            <menuitem id="menu_promises" action="action_promises" sequence="20"/>
        </menuitem>
        <menuitem id="menu_planning" name="Planning" sequence="30" groups="group_planner">
            <menuitem id="menu_runs" action="action_runs" sequence="10"/>
            <menuitem id="menu_pins" action="action_pins" sequence="15"/>
            <menuitem id="menu_forecasts" action="action_forecasts" sequence="20"/>
            <menuitem id="menu_calendar" action="action_calendar" sequence="21"/>
            <menuitem id="menu_replenishment" action="action_replenishment" sequence="24"/>
            <menuitem id="menu_order_days" action="action_order_days" sequence="26"/>
            <menuitem id="menu_bids" action="action_bids" sequence="30"/>
        </menuitem>
        <menuitem id="menu_products" name="Products" sequence="40">
            <menuitem id="menu_product_list" action="action_products" sequence="10"/>
            <menuitem id="menu_subtypes" action="action_subtypes" sequence="20"/>
            <menuitem id="menu_price_policies" action="action_price_policies" sequence="30"/>
            <menuitem id="menu_boms" action="mrp.mrp_bom_form_action" sequence="40" groups="mrp.group_mrp_user"/>
        </menuitem>
        <menuitem id="menu_reporting" name="Reporting" sequence="50">
            <menuitem id="menu_earnings" action="action_earnings" sequence="10"/>
            <menuitem id="menu_waste" action="action_waste" sequence="20"
                      groups="group_planner,sales_team.group_sale_manager,stock.group_stock_manager"/>
            <menuitem id="menu_service" action="action_service" sequence="30"/>
            <menuitem id="menu_freshness" action="action_freshness" sequence="35"/>
            <menuitem id="menu_forecast_accuracy" action="action_forecast_accuracy" sequence="40"/>
            <menuitem id="menu_plan_attainment" action="action_plan_attainment" sequence="50"/>
        </menuitem>
        <menuitem id="menu_configuration" name="Configuration" sequence="90"
                  groups="group_planner,stock.group_stock_manager,sales_team.group_sale_manager">
            <menuitem id="menu_settings" action="action_settings" sequence="10" groups="base.group_system"/>
            <menuitem id="menu_checklist" action="action_checklist" sequence="20"/>
            <menuitem id="menu_blocks" action="action_blocks" sequence="40"/>
            <menuitem id="menu_lot_import" action="action_lot_import" sequence="45" groups="stock.group_stock_user"/>
            <menuitem id="menu_adoption" action="action_adoption" sequence="50" groups="group_planner,stock.group_stock_manager"/>
        </menuitem>
    </menuitem>
</odoo>
