import { Component, onWillStart, useRef, useState } from "@odoo/owl";
import { _t } from "@web/core/l10n/translation";
import { usePopover } from "@web/core/popover/popover_hook";
import { useService } from "@web/core/utils/hooks";
import { parseFloat } from "@web/views/fields/parsers";
import { formatDay, formatQuantity } from "../board/formats";

/** Why a cell has its quantity, with the buttons that pin and release it. */
class CellPopover extends Component {
    static template = "perish_atp.PlanCellPopover";
    static props = { cell: Object, close: Function };

    setup() {
        this.action = useService("action");
        this.cell = this.props.cell;
        onWillStart(async () => {
            this.why = await this.cell.props.read();
        });
    }

    amount(quantity) {
        return `${this.cell.format(quantity)} ${this.cell.props.row.unit}`;
    }

    get pinNote() {
        const { pin, isChanged, quantity } = this.cell;
        if (pin === undefined) {
            return isChanged ? _t("Released. The plan still has the pinned quantity.") : "";
        }
        if (isChanged) {
            return _t("Pinned at %s, which is not planned yet.", this.amount(pin));
        }
        return pin === quantity
            ? _t("Pinned. Later plans keep this quantity.")
            : this.why.missed_pin ||
                  _t("Pinned at %s, which this plan does not match.", this.amount(pin));
    }

    get placedNote() {
        return _t("Beside %s that is already ordered for this day.", this.amount(this.why.placed));
    }

    setPin(quantity) {
        this.props.close();
        return this.cell.props.pin(quantity);
    }

    open([model, id]) {
        this.props.close();
        return this.action.doAction({
            type: "ir.actions.act_window",
            res_model: model,
            res_id: id,
            views: [[false, "form"]],
        });
    }
}

/** One product's quantity on one day. Typing pins it; a click or Enter says what it serves. */
export class PlanCell extends Component {
    static template = "perish_atp.PlanCell";
    static props = {
        row: Object,
        day: String,
        index: Number,
        decimals: Number,
        editable: Boolean,
        pin: Function,
        read: Function,
    };

    setup() {
        this.notification = useService("notification");
        this.input = useRef("input");
        this.state = useState({ typed: null });
        // After a click the user may go on to type, so only the keyboard's popover takes the focus.
        const options = { popoverClass: "o_perish_why", animation: false };
        this.clickPopover = usePopover(CellPopover, { ...options, setActiveElement: false });
        this.keyPopover = usePopover(CellPopover, options);
    }

    get quantity() {
        return this.props.row.quantities[this.props.index];
    }

    get pin() {
        return this.props.row.pins[this.props.day];
    }

    get isChanged() {
        return this.props.row.changed.includes(this.props.day);
    }

    get isMissed() {
        return this.pin !== undefined && !this.isChanged && this.pin !== this.quantity;
    }

    get label() {
        const { row, day } = this.props;
        return [row.product, row.warehouse, formatDay(day)].filter(Boolean).join(", ");
    }

    get text() {
        if (this.pin === undefined) {
            return this.quantity ? this.format(this.quantity) : "";
        }
        return this.format(this.isChanged ? this.pin : this.quantity);
    }

    format(quantity) {
        return formatQuantity(quantity, this.props.decimals);
    }

    explain(popover) {
        if (this.state.typed === null) {
            popover.open(this.input.el, { cell: this });
        }
    }

    onInput(event) {
        this.state.typed = event.target.value;
        this.isDirty = true;
    }

    onKeydown(event) {
        this.clickPopover.close();
        if (event.key === "Enter") {
            this.isDirty ? this.commit() : this.explain(this.keyPopover);
        } else if (event.key === "Escape") {
            this.revert();
        } else if (event.key === "ArrowUp" || event.key === "ArrowDown") {
            const body = this.input.el.closest("tbody");
            const next = event.key === "ArrowUp" ? body.previousElementSibling : body.nextElementSibling;
            next?.querySelectorAll("input")[this.props.index]?.focus();
        } else {
            return;
        }
        event.preventDefault();
        event.stopPropagation();
    }

    revert() {
        this.isDirty = false;
        this.state.typed = null;
    }

    /** Emptying a cell releases its pin or, if it has none, pins zero. */
    parse(text) {
        if (!text) {
            return this.pin === undefined && this.quantity ? 0 : false;
        }
        try {
            return parseFloat(text);
        } catch {
            return NaN;
        }
    }

    async commit() {
        if (!this.isDirty) {
            return;
        }
        this.isDirty = false;
        const text = this.state.typed.trim();
        const quantity = this.parse(text);
        try {
            if (quantity === false || (Number.isFinite(quantity) && quantity >= 0)) {
                await this.props.pin(quantity);
            } else {
                const message = _t("“%s” is not a quantity. Type a number, zero or more.", text);
                this.notification.add(message, { type: "danger" });
            }
        } finally {
            if (!this.isDirty) {
                this.revert();
            }
        }
    }
}
