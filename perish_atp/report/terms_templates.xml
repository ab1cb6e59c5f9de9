<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <!-- `perish_goods` is an order line or a move. -->
    <template id="printed_terms">
        <div t-foreach="perish_goods._perish_printed_terms()" t-as="term" class="o_perish_term small" t-out="term"/>
    </template>

    <template id="order_document" inherit_id="sale.report_saleorder_document">
        <xpath expr="//td[@name='td_product_name']" position="inside">
            <t t-call="perish_atp.printed_terms"><t t-set="perish_goods" t-value="line"/></t>
        </xpath>
    </template>

    <template id="order_portal" inherit_id="sale.sale_order_portal_content">
        <xpath expr="//td[@name='td_product_name']" position="inside">
            <t t-call="perish_atp.printed_terms"><t t-set="perish_goods" t-value="line"/></t>
        </xpath>
        <xpath expr="//td[@name='td_product_priceunit']//div[@t-field='line.price_unit']" position="attributes">
            <attribute name="t-options">line._perish_price_options()</attribute>
        </xpath>
        <xpath expr="//td[@name='td_product_priceunit']//div[@t-if='line.discount']/t" position="attributes">
            <attribute name="t-options">line._perish_discounted_price_options()</attribute>
        </xpath>
    </template>
</odoo>
