<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="grading_form" model="ir.ui.view">
        <field name="name">perish_atp.grading_form</field>
        <field name="model">perish.grading</field>
        <field name="arch" type="xml">
            <form disable_autofocus="1">
                <p class="text-muted">Type the quantity of each subtype. Each becomes a lot, which gets the next number unless you type one.</p>
                <field name="grade_ids" class="o_perish_grades">
                    <list editable="bottom">
                        <field name="subtype_id" domain="[('product_id', '=', parent.product_id)]" options="{'no_create': True, 'no_open': True}"/>
                        <field name="lot_name" string="Lot" placeholder="Next"/>
                        <field name="quantity" sum="Total"/>
                    </list>
                </field>
                <!-- Below the grades, or else the dialog would open with a calendar over them. -->
                <group>
                    <group>
                        <field name="harvest_date"/>
                        <field name="own_expiry" placeholder="By shelf life"/>
                    </group>
                    <group>
                        <label for="expected"/>
                        <div class="d-flex gap-1">
                            <field name="expected" class="w-auto"/>
                            <field name="uom_id" class="w-auto" options="{'no_open': True}"/>
                        </div>
                    </group>
                </group>
                <footer>
                    <button name="action_confirm" type="object" string="Confirm" class="btn-primary"
                            invisible="context.get('perish_validate_ids') or context.get('perish_finish_ids')"/>
                    <button name="action_confirm" type="object" string="Validate" class="btn-primary"
                            invisible="not context.get('perish_validate_ids')"/>
                    <button name="action_confirm" type="object" string="Produce" class="btn-primary"
                            invisible="not context.get('perish_finish_ids')"/>
                    <button special="cancel" string="Discard"/>
                </footer>
            </form>
        </field>
    </record>
</odoo>
