import * as Order from "@point_of_sale/../tests/generic_helpers/order_widget_util";
import * as PaymentScreen from "@point_of_sale/../tests/pos/tours/utils/payment_screen_util";
import * as ProductScreen from "@point_of_sale/../tests/pos/tours/utils/product_screen_util";
import * as ReceiptScreen from "@point_of_sale/../tests/pos/tours/utils/receipt_screen_util";
import * as PosSale from "@pos_sale/../tests/tours/utils/pos_sale_utils";
import { registry } from "@web/core/registry";

const SLOW_MACHINE = 60000; // Milliseconds, the most that Odoo allows a step.

registry.category("web_tour.tours").add("perish_till", {
    steps: () =>
        [
            PosSale.settleNthOrder(1, { loadSN: true }),
            { trigger: ".orderline .info-list li:contains(OLD)" },
            Order.hasTotal("16.00"),
            ProductScreen.clickPayButton(),
            PaymentScreen.clickPaymentMethod("Voucher"),
            PaymentScreen.clickValidate(),
            ReceiptScreen.isShown(),
        ]
            .flat()
            .map((step) => ({ ...step, timeout: SLOW_MACHINE })),
});
