"""Order promising: allocates each perishable order line to a sublot, and keeps that promise.

A sublot is the goods of one subtype, harvest date and expiry in one warehouse. The calculations are
in `rules/`, which needs no ORM; `models/` calls this package when records change.

A price band reaches an order line in three steps:
1. `rules.freshness.ShelfLife.band_on` finds the band for the goods' age on arrival.
2. `prices.price_factors` gives its factor, which `allocation.allocate` stores on the line.
3. `_get_display_price`, in `models/sale_order_line_price.py`, multiplies Odoo's price by it.

Availability    `atp_query` is the one SQL query of supply and claims, and `ledger` loads it.
                `ownership` leaves out other owners' goods. `move_sublots` stores what by-products
                and transfers bring: `transfers` follows their steps, and `transfer_claims` chooses
                their sublots at the origin. `gradings` reads the past for the safe shares.
Order entry     `order_entry` quotes, promises and amends lines. `needs` and `rotation` say what a
                line requires, `allocator` chooses its sublot by the company's `policy`,
                `allocation` writes the choice, and `alternatives` says what else would work:
                `parts` finds the goods for each, and `totals` their price.
                `capable` adds what can still be made or bought, and `drafts` a plan's drafts.
                `repricing` tells bridges which lines have a new price, and `lost_sales` records
                what is turned away.
What to offer   `availability` prices what a customer could order, on unsaved lines, and `batch`
                reads for many products at once. `catalog` fills the Catalog's cards, and
                `prospects` finds the customers who could take a sublot.
Supply changes  `changes` marks the products, and `revalidation` checks their promises again:
                `guarantee` their freshness, `waiting` finds sublots for lines that have no goods,
                and `displacement` frees promised goods that other moves have reserved.
                `shortage_sharing` cuts several lines so that each gets some.
Warehouse       `arrivals` labels incoming lots, `reservations` reserves the promised sublot,
                `delivery_check` guards validation, `corrections` guards done moves, and
                `relabelling` moves stock to another lot.
No promise      `deliveries` watches kits and other moves to a customer that have no promised line.
                `delivery_terms` and `last_delivery` say which lots they may take, and `kits` how
                many a quotation could have. `dropshipping` checks what a vendor ships.
Messages        `wording` has the sentences, `alerts` the activities, `notices` the notifications.
Common          `harvests` reads and writes a sublot's dates on records, and `context_flags` tells
                the addon's own writes from a caller's.

To add a customer's term: give `rules.choice.Need` a field, fill it in `needs.need_of`, and test it
in `rules.choice.SubtypeStock.offer`. If time or other orders can break it, test it also in
`guarantee.holds` and `delivery_check.broken_term`. For moves with no promise, fill it in
`delivery_terms.need_of_move` and word it in `broken_by`.
"""
