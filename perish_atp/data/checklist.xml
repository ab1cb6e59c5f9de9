<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="step_units" model="perish.checklist.step">
        <field name="code">units</field>
        <field name="sequence">1</field>
        <field name="goal">promise</field>
        <field name="name">Switch on units</field>
        <field name="description">Sell by the kilo or the litre, and not only by the piece.</field>
        <field name="button">Switch On</field>
    </record>

    <record id="step_zone" model="perish.checklist.step">
        <field name="code">zone</field>
        <field name="sequence">2</field>
        <field name="goal">promise</field>
        <field name="name">Set the warehouse's time zone</field>
        <field name="description">Harvest dates and days left are counted by its calendar.</field>
        <field name="button">Set Time Zone</field>
    </record>

    <record id="step_policies" model="perish.checklist.step">
        <field name="code">policies</field>
        <field name="sequence">3</field>
        <field name="goal">promise</field>
        <field name="name">Add price policies</field>
        <field name="description">A policy lowers the price in steps as goods age. Start with three, and change them to suit you.</field>
        <field name="button">Add Starter Policies</field>
    </record>

    <record id="step_product" model="perish.checklist.step">
        <field name="code">product</field>
        <field name="sequence">4</field>
        <field name="goal">promise</field>
        <field name="name">Add a perishable product</field>
        <field name="description">For a product that you already have, add a subtype on its Freshness tab instead.</field>
        <field name="button">New Product</field>
    </record>

    <record id="step_stock" model="perish.checklist.step">
        <field name="code">stock</field>
        <field name="sequence">5</field>
        <field name="goal">promise</field>
        <field name="name">Enter your stock</field>
        <field name="description">Type one lot with its harvest date, or import them all from a spreadsheet.</field>
        <field name="button">Enter Stock</field>
    </record>

    <record id="step_promise" model="perish.checklist.step">
        <field name="code">promise</field>
        <field name="sequence">6</field>
        <field name="goal">promise</field>
        <field name="name">Make your first promise</field>
        <field name="description">Add the product to a quotation. The line shows its harvest, days left and price. Then confirm.</field>
        <field name="button">New Quotation</field>
    </record>

    <record id="step_solver" model="perish.checklist.step">
        <field name="code">solver</field>
        <field name="sequence">7</field>
        <field name="goal">plan</field>
        <field name="name">Connect the solver</field>
        <field name="description">Plans are worked out by a separate program, perish-solver. Enter its address and token under Solver, and test the connection.</field>
        <field name="button">Open Settings</field>
    </record>

    <record id="step_source" model="perish.checklist.step">
        <field name="code">source</field>
        <field name="sequence">8</field>
        <field name="goal">plan</field>
        <field name="name">Say how you get the product</field>
        <field name="description">A plan buys from a vendor that has a price, or makes by a bill of materials.</field>
        <field name="button">We Buy It</field>
    </record>

    <record id="step_forecast" model="perish.checklist.step">
        <field name="code">forecast</field>
        <field name="sequence">9</field>
        <field name="goal">plan</field>
        <field name="name">Say what you expect to sell</field>
        <field name="description">Type or import the demand of the coming days. Once you have sales, it is estimated from them every night.</field>
        <field name="button">Enter Forecasts</field>
    </record>

    <record id="step_plan" model="perish.checklist.step">
        <field name="code">plan</field>
        <field name="sequence">10</field>
        <field name="goal">plan</field>
        <field name="name">Make your first plan</field>
        <field name="description">It proposes what to make and buy on each day. Nothing is ordered until you apply it.</field>
        <field name="button">Make a Plan</field>
    </record>
</odoo>
