<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <template id="picking_contents">
        <div t-if="move.perish_contents" t-field="move.perish_contents" class="o_perish_contents small"/>
    </template>

    <template id="picking_document" inherit_id="stock.report_picking">
        <xpath expr="//td[span[@t-field='move.product_id.display_name']]" position="inside">
            <t t-call="perish_atp.picking_contents"/>
        </xpath>
        <!-- Odoo lists only the lines that have reserved something. -->
        <xpath expr="//t[@t-set='no_reserved_product']" position="before">
            <t t-set="perish_unreserved" t-value="o.move_ids.filtered(lambda m: m.perish_contents and m.state != 'done' and not m.quantity)"/>
            <table t-if="perish_unreserved" name="perish_unreserved" class="table table-sm o_main_table mt-4">
                <thead>
                    <tr>
                        <th class="text-start"><strong>Not Reserved Yet</strong></th>
                        <th class="text-end"><strong>Demand</strong></th>
                    </tr>
                </thead>
                <tbody>
                    <tr t-foreach="perish_unreserved" t-as="move">
                        <td class="text-start">
                            <span t-field="move.product_id"/>
                            <t t-call="perish_atp.picking_contents"/>
                        </td>
                        <td class="text-end text-nowrap">
                            <span t-out="format_number(move.product_uom_qty)"/>
                            <span t-field="move.product_uom" groups="uom.group_uom"/>
                        </td>
                    </tr>
                </tbody>
            </table>
        </xpath>
    </template>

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
