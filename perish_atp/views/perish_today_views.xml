<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="today_kanban" model="ir.ui.view">
        <field name="name">perish_atp.today_kanban</field>
        <field name="model">perish.today</field>
        <field name="arch" type="xml">
            <kanban class="o_perish_today" create="0" edit="0" delete="0" can_open="0" limit="600">
                <field name="currency_id"/>
                <field name="details"/>
                <templates>
                    <t t-name="card">
                        <t t-set="details" t-value="record.details.raw_value"/>
                        <t t-set="topic" t-value="record.topic.raw_value"/>
                        <t t-set="count" t-value="record.count.raw_value"/>
                        <div class="d-flex flex-column h-100 p-1" t-att-data-topic="topic">
                            <div class="d-flex align-items-baseline justify-content-between gap-2">
                                <field name="topic" class="fw-bold fs-4"/>
                                <span t-if="details.company" class="text-muted small text-end" t-out="details.company"/>
                            </div>
                            <a t-if="count" name="action_open" type="object"
                               class="o_perish_total d-flex align-items-center justify-content-between gap-3 my-2 text-reset">
                                <span t-attf-class="o_perish_count fw-bold lh-1 #{['at_risk', 'failed'].includes(topic) ? 'text-danger' : topic == 'proposals' ? 'text-info' : 'text-warning'}">
                                    <field name="count"/>
                                </span>
                                <span t-if="record.value.raw_value" class="text-end">
                                    <field name="value" class="d-block fs-3 fw-bold"/>
                                    <span class="text-muted small" t-out="details.caption"/>
                                </span>
                            </a>
                            <a t-foreach="details.items" t-as="item" t-key="item_index" t-att-href="item.url"
                               class="o_perish_item d-block py-2 border-top text-reset">
                                <span class="d-flex justify-content-between gap-2">
                                    <span class="text-action text-truncate" t-att-title="item.name" t-out="item.name"/>
                                    <span class="text-nowrap" t-out="item.value"/>
                                </span>
                                <span class="o_perish_detail text-muted small" t-att-title="item.detail" t-out="item.detail"/>
                            </a>
                            <p t-if="!count" class="d-flex align-items-center gap-2 my-2">
                                <i t-if="topic != 'setup'" class="fa fa-check-circle fa-2x text-success" role="img" title="All is well" aria-label="All is well"/>
                                <span t-out="details.note"/>
                            </p>
                            <div t-if="details.button" class="d-flex align-items-center justify-content-between gap-2 mt-auto pt-2">
                                <button t-if="count or topic == 'setup'" name="action_open" type="object" class="btn btn-primary flex-shrink-0">
                                    <t t-out="details.button"/>
                                </button>
                                <button t-else="" name="action_open" type="object" class="btn btn-secondary">
                                    <t t-out="details.button"/>
                                </button>
                                <span t-if="count" class="o_perish_aside text-muted small text-end" t-out="details.note"/>
                            </div>
                        </div>
                    </t>
                </templates>
            </kanban>
        </field>
    </record>

    <record id="action_today" model="ir.actions.act_window">
        <field name="name">Today</field>
        <field name="res_model">perish.today</field>
        <field name="view_mode">kanban</field>
        <field name="path">today</field>
        <!-- Figures from the last visit would show first, and look current. -->
        <field name="cache" eval="False"/>
        <field name="help" type="html">
            <p class="o_view_nocontent_smiling_face">Nothing needs you today</p>
            <p>Promises at risk and goods about to expire appear here for those who work in Sales or Inventory.</p>
        </field>
    </record>
</odoo>
