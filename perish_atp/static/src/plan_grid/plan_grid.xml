<?xml version="1.0" encoding="utf-8"?>
<templates>
    <t t-name="perish_atp.PlanGrid">
        <div t-if="grid and (grid.total or state.search)" class="o_perish_plan mb-3">
            <div class="d-flex flex-wrap align-items-center gap-3 mb-2">
                <input type="search" class="o_perish_search form-control border rounded px-2" placeholder="Search products"
                       aria-label="Search products" t-att-value="state.search" t-att-disabled="isSolving" t-on-input="onSearch"/>
                <div class="o_perish_hint" role="status">
                    <t t-if="isSolving">Planning the rest around your changes…</t>
                    <span t-elif="run.pins_changed" class="o_perish_outdated fw-bold text-warning">
                        <i class="fa fa-exclamation-triangle me-1" aria-hidden="true"/>
                        <t t-if="grid.editable">The figures are out of date. Press Plan Again to plan the rest around the changes.</t>
                        <t t-else="">The figures are out of date, as a planner has changed quantities.</t>
                    </span>
                    <span t-elif="grid.has_skipped_rows" class="o_perish_skipped fw-bold text-warning">
                        <i class="fa fa-exclamation-triangle me-1" aria-hidden="true"/>
                        Some orders are left out below. The expected stock, hours and profit still count them.
                    </span>
                    <span t-elif="grid.missed_pins" class="o_perish_missed_pins fw-bold text-danger">
                        <i class="fa fa-thumb-tack me-1" aria-hidden="true"/>
                        Not every pinned quantity could be kept. Click a red one to see why.
                    </span>
                    <span t-elif="grid.editable and grid.rows.some((row) => row.can_pin)" class="text-muted">Click a quantity to see what it serves. Type to change it.</span>
                    <span t-else="" class="text-muted">Click a quantity to see what it serves.</span>
                </div>
                <span t-if="!isSolving" t-att-class="{'opacity-50': run.pins_changed}">
                    Expected profit <strong t-esc="profit"/>
                </span>
                <Pager t-if="grid.total > grid.limit" offset="grid.offset" limit="grid.limit" total="grid.total"
                       isEditable="false" withAccessKey="false" onUpdate="({ offset }) => this.turnTo(offset)"/>
            </div>
            <div class="o_perish_scroll overflow-auto border" t-att-class="{'opacity-50 pe-none': isSolving}">
                <table t-att-class="{o_perish_stale: run.pins_changed}">
                    <thead>
                        <tr>
                            <th scope="col" class="o_perish_heading">Product</th>
                            <th t-foreach="grid.days" t-as="day" t-key="day" scope="col" t-att-class="weekendClass(day)">
                                <span class="d-block fw-normal text-muted" t-esc="formatDay(day, { weekday: 'short' })"/>
                                <t t-esc="formatDay(day, { day: 'numeric', month: 'short' })"/>
                            </th>
                        </tr>
                    </thead>
                    <t t-set="weekends" t-value="grid.days.map((day) => this.weekendClass(day))"/>
                    <tbody t-foreach="grid.rows" t-as="row" t-key="row.node">
                        <t t-call="perish_atp.PlanGrid.product"/>
                    </tbody>
                    <tbody t-if="!grid.rows.length">
                        <tr><th class="o_perish_heading py-3 text-muted">No product matches.</th></tr>
                    </tbody>
                    <tfoot t-if="grid.load.length" t-att-class="{o_perish_sticky: hasStickyLoad}">
                        <t t-foreach="grid.load" t-as="workcenter" t-key="workcenter.id">
                            <t t-call="perish_atp.PlanGrid.workcenter"/>
                        </t>
                    </tfoot>
                </table>
            </div>
            <div t-if="grid.left_out.length" class="text-muted small text-truncate mt-1" t-att-title="leftOutNote" t-esc="leftOutNote"/>
        </div>
    </t>

    <t t-name="perish_atp.PlanGrid.product">
        <tr class="o_perish_quantities">
            <th scope="row" class="o_perish_heading">
                <span class="d-block fw-bolder" t-esc="row.product"/>
                <span class="small">
                    <t t-esc="kind(row)"/> (<t t-esc="row.unit"/>)<t t-if="row.warehouse"> · <t t-esc="row.warehouse"/></t>
                </span>
            </th>
            <td t-foreach="grid.days" t-as="day" t-key="day" t-att-class="weekends[day_index]">
                <PlanCell row="row" day="day" index="day_index" decimals="grid.decimals" editable="isEditable and row.can_pin"
                          pin="(quantity) => this.pin(row, day, quantity)" read="() => this.readCell(row, day)"/>
            </td>
        </tr>
        <tr t-foreach="series(row)" t-as="line" t-key="line.name" t-attf-class="o_perish_series o_perish_{{line.name}}">
            <th scope="row" class="o_perish_heading">
                <t t-esc="line.label"/>
                <span t-if="line.name === 'stock' and row.opening" class="small ms-1" t-esc="opening(row)"/>
            </th>
            <td t-foreach="row.series[line.name]" t-as="value" t-key="value_index" t-att-class="weekends[value_index]">
                <span t-att-class="line.style" t-esc="value or line.name === 'stock' ? rough(value) : ''"/>
            </td>
        </tr>
    </t>

    <t t-name="perish_atp.PlanGrid.workcenter">
        <tr class="o_perish_load">
            <th scope="row" class="o_perish_heading">
                <span class="fw-bolder" t-esc="workcenter.name"/> <span class="small text-muted ms-1">hours used</span>
            </th>
            <t t-foreach="workcenter.over" t-as="isOver" t-key="isOver_index">
                <t t-set="used" t-value="usage(workcenter, isOver_index)"/>
                <td t-att-title="used.title">
                    <span class="small" t-att-class="{'text-danger fw-bold': isOver}">
                        <i t-if="isOver" class="fa fa-exclamation-triangle me-1" role="img" aria-label="Overloaded"/>
                        <t t-esc="used.text"/>
                    </span>
                    <div class="o_perish_bar" t-att-class="isOver ? 'bg-danger' : 'bg-primary'" t-attf-style="width: {{used.percent}}%"/>
                </td>
            </t>
        </tr>
    </t>

    <t t-name="perish_atp.PlanCell">
        <div class="o_perish_plan_cell" t-att-class="{o_perish_pinned: pin !== undefined, o_perish_changed: isChanged, o_perish_missed: isMissed}">
            <i t-if="pin !== undefined" class="fa fa-thumb-tack" role="img" aria-label="Pinned"/>
            <input t-ref="input" type="text" inputmode="decimal" autocomplete="off" size="1" t-att-aria-label="label"
                   t-att-data-day="props.day" t-att-readonly="!props.editable"
                   t-att-class="{o_perish_past: props.day &lt; props.row.today}" t-att-value="state.typed === null ? text : state.typed"
                   t-on-focus="(event) => event.target.select()" t-on-click="() => this.explain(this.clickPopover)"
                   t-on-input="onInput" t-on-keydown="onKeydown" t-on-blur="commit"/>
        </div>
    </t>

    <t t-name="perish_atp.PlanCellPopover">
        <!-- It takes the focus before its buttons, so that one more Enter changes no pin. -->
        <div class="p-3 overflow-auto" tabindex="0">
            <div class="d-flex justify-content-between gap-3 fw-bolder">
                <span t-esc="cell.label"/>
                <span class="text-nowrap" t-esc="amount(cell.quantity)"/>
            </div>
            <t t-call="perish_atp.PlanCellPopover.parts">
                <t t-set="parts" t-value="why.orders"/>
            </t>
            <div t-if="why.placed" class="text-muted mt-1" t-esc="placedNote"/>
            <div class="o_perish_parts border-top mt-2 pt-2">
                <div class="text-muted">
                    <t t-if="!why.parts">This run no longer has the details of what it serves.</t>
                    <t t-elif="cell.quantity">It serves:</t>
                    <t t-elif="why.parts.length">Nothing is planned on this day. Its demand is served from:</t>
                    <t t-else="">Nothing is planned on this day, and no demand is served on it.</t>
                </div>
                <t t-call="perish_atp.PlanCellPopover.parts">
                    <t t-set="parts" t-value="why.parts || []"/>
                </t>
            </div>
            <div t-if="why.uncovered" class="o_perish_uncovered text-danger mt-2" t-esc="why.uncovered"/>
            <div t-if="pinNote or cell.props.editable" class="d-flex align-items-center justify-content-between gap-3 border-top mt-2 pt-2">
                <span class="small" t-att-class="{'text-danger': cell.isMissed}" t-esc="pinNote"/>
                <t t-if="cell.props.editable">
                    <button t-if="cell.pin === undefined" name="pin" type="button" class="btn btn-secondary btn-sm text-nowrap"
                            t-on-click="() => this.setPin(this.cell.quantity)">
                        <i class="fa fa-thumb-tack me-1" aria-hidden="true"/>Pin This Quantity
                    </button>
                    <button t-else="" name="release" type="button" class="btn btn-secondary btn-sm" t-on-click="() => this.setPin(false)">Release</button>
                </t>
            </div>
        </div>
    </t>

    <t t-name="perish_atp.PlanCellPopover.parts">
        <div t-foreach="parts" t-as="part" t-key="part_index" class="o_perish_part d-flex justify-content-between gap-3 mt-1">
            <span class="text-break">
                <a t-if="part.link.length" t-esc="part.label" t-attf-href="/odoo/{{part.link[0]}}/{{part.link[1]}}"
                   t-on-click.prevent="() => this.open(part.link)"/>
                <t t-else="" t-esc="part.label"/>
                <span class="text-muted ms-2" t-esc="part.detail"/>
            </span>
            <span class="text-nowrap" t-esc="amount(part.quantity)"/>
        </div>
    </t>
</templates>
