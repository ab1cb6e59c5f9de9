<?xml version="1.0" encoding="utf-8"?>
<templates>
    <t t-name="perish_atp.NoteField">
        <t t-if="isLong">
            <div class="d-flex align-items-baseline gap-2">
                <span t-att-class="{'text-truncate': !state.open}" t-esc="title or lines[0]"/>
                <button type="button" class="btn btn-link p-0 text-nowrap flex-shrink-0"
                        t-att-aria-expanded="state.open ? 'true' : 'false'" t-on-click="() => state.open = !state.open">
                    <t t-if="state.open">Hide</t>
                    <t t-else="">Details</t>
                    <t t-if="!state.open and lines.length > 1" t-esc="' (' + lines.length + ')'"/>
                </button>
            </div>
            <div t-if="state.open" class="o_perish_note_lines overflow-auto">
                <div t-foreach="title ? lines : lines.slice(1)" t-as="text" t-key="text_index" class="mt-1" t-esc="text"/>
            </div>
        </t>
        <t t-else="" t-esc="lines[0]"/>
    </t>
</templates>
