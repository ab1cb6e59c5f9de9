<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <template id="delivery_document" inherit_id="stock.report_delivery_document">
        <xpath expr="//table[@name='stock_move_table']//span[@t-field='move.product_id']" position="after">
            <t t-call="perish_atp.printed_terms"><t t-set="perish_goods" t-value="move"/></t>
        </xpath>
        <xpath expr="//span[@t-field='bo_line.product_id']" position="after">
            <t t-call="perish_atp.printed_terms"><t t-set="perish_goods" t-value="bo_line"/></t>
        </xpath>
    </template>

    <template id="delivery_line_with_lot" inherit_id="stock.stock_report_delivery_has_serial_move_line">
        <xpath expr="//span[@t-field='move_line.product_id']" position="after">
            <t t-call="perish_atp.printed_terms"><t t-set="perish_goods" t-value="move_line.move_id"/></t>
        </xpath>
    </template>

    <template id="delivery_lines_aggregated" inherit_id="stock.stock_report_delivery_aggregated_move_lines">
        <xpath expr="//tr/td[1]/span[1]" position="after">
            <t t-call="perish_atp.printed_terms"><t t-set="perish_goods" t-value="aggregated_lines[line]['move']"/></t>
        </xpath>
    </template>
</odoo>
