import { Component, useState } from "@odoo/owl";
import { registry } from "@web/core/registry";
import { standardFieldProps } from "@web/views/fields/standard_field_props";

const SHORT_LENGTH = 160; // In characters: about one line of a form.

/** A banner's text. A long one is folded to one line: the field's `title`, or its own start. */
export class NoteField extends Component {
    static template = "perish_atp.NoteField";
    static props = { ...standardFieldProps, title: { type: String, optional: true } };

    setup() {
        this.state = useState({ open: false });
    }

    get lines() {
        return (this.props.record.data[this.props.name] || "").split("\n").filter(Boolean);
    }

    /** A single line says more by its own start than the title would. */
    get title() {
        return this.lines.length > 1 && this.props.title;
    }

    get isLong() {
        return this.lines.length > 1 || this.lines[0]?.length > SHORT_LENGTH;
    }
}

registry.category("fields").add("perish_note", {
    component: NoteField,
    supportedTypes: ["char", "text"],
    additionalClasses: ["d-block", "mb-0"],
    extractProps: ({ attrs }) => ({ title: attrs.title }),
});
