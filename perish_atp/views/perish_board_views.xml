<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="action_board" model="ir.actions.client">
        <field name="name">Board</field>
        <field name="tag">perish_atp.board</field>
        <field name="path">availability-board</field>
    </record>
</odoo>
