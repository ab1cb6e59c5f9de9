<?xml version="1.0" encoding="utf-8"?>
<templates>
    <t t-name="perish_atp.CellDialog">
        <Dialog title="props.title" size="'xl'">
            <p t-if="!props.sublots.length" class="m-0">No goods of this subtype can be sold on that day.</p>
            <div t-else="" class="table-responsive">
                <table class="table table-sm table-borderless m-0">
                    <thead>
                        <tr>
                            <th>Harvest</th>
                            <th>Lots</th>
                            <th class="text-end">Days Left</th>
                            <th class="text-end">Of Full Price</th>
                            <th class="text-end">On Hand</th>
                            <th class="text-end">On Order</th>
                            <th class="text-end">Promised</th>
                            <th class="text-end">Other Reservations</th>
                            <th class="text-end" t-esc="freeHeading"/>
                        </tr>
                    </thead>
                    <tbody t-foreach="props.sublots" t-as="sublot" t-key="sublot_index" class="o_perish_sublot border-top">
                        <tr>
                            <th scope="row" class="text-nowrap" t-esc="formatDay(sublot.harvest_date)"/>
                            <td>
                                <a t-foreach="sublot.lots" t-as="lot" t-key="lot.id" class="d-inline-block me-2" t-esc="lot.name"
                                   t-attf-href="/odoo/stock.lot/{{lot.id}}" t-on-click.prevent="() => this.open('stock.lot', lot.id)"/>
                            </td>
                            <td class="text-end" t-esc="sublot.days_left"/>
                            <td class="text-end" t-esc="formatShare(sublot.price_factor)"/>
                            <td class="text-end" t-esc="quantity(sublot.on_hand)"/>
                            <td class="text-end">
                                <t t-esc="quantity(sublot.planned)"/>
                                <div t-if="sublot.margin" class="small text-muted" t-esc="margin(sublot)"/>
                            </td>
                            <td class="text-end" t-esc="quantity(sublot.promised)"/>
                            <td class="text-end" t-esc="quantity(sublot.reserved)"/>
                            <td class="text-end fw-bold" t-esc="quantity(sublot.free)"/>
                        </tr>
                        <tr t-foreach="sublot.promises" t-as="promise" t-key="promise.id" class="small">
                            <td/>
                            <td colspan="3">
                                <a class="me-2" t-esc="promise.order" t-attf-href="/odoo/sale.order/{{promise.order_id}}"
                                   t-on-click.prevent="() => this.open('sale.order', promise.order_id)"/>
                                <t t-esc="promise.customer"/>
                            </td>
                            <td colspan="2" class="text-end text-muted" t-esc="leaves(promise)"/>
                            <td class="text-end" t-esc="quantity(promise.quantity)"/>
                            <td colspan="2">
                                <t t-set="badge" t-value="badges[promise.state]"/>
                                <span t-attf-class="badge rounded-pill text-bg-{{badge.colour}}" t-esc="badge.label"/>
                            </td>
                        </tr>
                        <tr t-if="sublot.promised_elsewhere" class="small">
                            <td/>
                            <td colspan="5" class="text-muted">Orders that you cannot open</td>
                            <td class="text-end" t-esc="quantity(sublot.promised_elsewhere)"/>
                        </tr>
                    </tbody>
                </table>
            </div>
            <t t-set-slot="footer">
                <button class="btn btn-secondary" t-on-click="() => props.close()">Close</button>
            </t>
        </Dialog>
    </t>
</templates>
