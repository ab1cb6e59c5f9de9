<?xml version="1.0" encoding="utf-8"?>
<odoo>
    <record id="product_template_form" model="ir.ui.view">
        <field name="name">perish_atp_website_sale.product_template_form</field>
        <field name="model">product.template</field>
        <field name="inherit_id" ref="website_sale_stock.product_template_form_view_inherit_website_sale_stock"/>
        <field name="arch" type="xml">
            <field name="allow_out_of_stock_order" position="after">
                <div colspan="2" class="text-muted mb-2" invisible="not perish_is_promised">
                    Ticked or not, the shop sells perishable goods only as far as they can be promised, unless a vendor drop-ships them. To sell what is yet to be made or bought, set Promise From in the Perishables settings.
                </div>
            </field>
        </field>
    </record>
</odoo>
