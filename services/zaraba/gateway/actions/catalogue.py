"""Actions other than orders, with the fields of each.

HTTP and the CLI are made from it.
"""

from __future__ import annotations

from typing import NamedTuple

OPERATOR = ("operator",)
_BACK_OFFICE = ("master", "clearing")
_TRADING = ("trader", "market_maker", "master")
_MEMBER = (*_TRADING, "clearing")


class Action(NamedTuple):
    purpose: str
    example: str
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    roles: tuple[str, ...] = OPERATOR
    folder: str = "clearing"  # Of its route, if it is a member's.

    def path(self, name: str) -> str:
        return f"/admin/{name}" if self.roles == OPERATOR else f"/{self.folder}/{name}"


REPORTS = (
    "market",
    "prices",
    "statement",
    "cash",
    "margin",
    "positions",
    "orders",
    "bonds",
    "deliveries",
    "large_positions",
    "investors",
)

FIELDS = {
    "instrument": "a symbol; where it makes sense, a contract's code or * for every contract",
    "price": "decimal text",
    "member": "a member's code",
    "width": "the distance allowed either side of the last price",
    "low": "a fixed lowest price",
    "high": "a fixed highest price",
    "id": "the id of the order or block trade",
    "trader": "the applicant",
    "counterparty": "the other member",
    "side": "buy or sell",
    "qty": "whole lots",
    "account": "house (the default) or customer",
    "trade": "such as EY.17",
    "reason": "why, for the record",
    "rate": "the published rate in per cent; or a month's daily rates, with spaces between them",
    "kind": "daily (the default) or closing",
    "amount": "money; negative where the member, or a long lot, pays",
    "bond": "its name in the venue file",
    "currency": "by default, that of the venue's first contract",
    "date": "YYYY-MM-DD",
    "value": "PERIOD=HH:MM, with spaces between several",
}

ACTIONS = {
    "reference": Action("set a reference price", "EY-2703 99.500", ("instrument", "price")),
    "halt": Action("suspend matching", "EY", ("instrument",)),
    "resume": Action("end a halt with an auction", "EY", ("instrument",)),
    "suspend": Action(
        "kill switch: pull a member's orders and refuse more", "BETA", ("member",), ("instrument",)
    ),
    "reinstate": Action("let a suspended member trade", "BETA", ("member",), ("instrument",)),
    "limit": Action(
        "move a price limit", "EY --width 1.000", ("instrument",), ("width", "low", "high")
    ),
    "base": Action(
        "set the base price of a contract's percentage limits",
        "DJIA 43000",
        ("instrument", "price"),
    ),
    "swap": Action(
        "load a day's swap points for one long lot",
        "USDJPY 150",
        ("instrument", "amount"),
        ("date",),
    ),
    "deliver": Action("allocate the tendered bonds", "JGB10-2703", ("instrument",)),
    "lead": Action("name the leading month", "EY-2706", ("instrument",)),
    "holiday": Action("add a holiday", "2027-05-07", ("date",)),
    "hours": Action(
        "change one day's hours", "2027-05-07 morning=09:30", ("date", "value"), ("instrument",)
    ),
    "intraday": Action("make settlement prices now", ""),
    "final": Action(
        "give a final settlement price",
        "EY-2703 --rate 0.12786",
        ("instrument",),
        ("price", "rate"),
    ),
    "override": Action(
        "replace a settlement price",
        "EY-2703 99.500 'thin market'",
        ("instrument", "price", "reason"),
        ("kind",),
    ),
    "collateral": Action(
        "pay collateral in or out", "BETA 5000000", ("member", "amount"), ("account", "currency")
    ),
    "invalidate": Action(
        "invalidate a trade; a member named pays the fee",
        "EY.17 'wrong price'",
        ("trade", "reason"),
        ("member",),
    ),
    "uphold": Action(
        "let a challenged trade stand", "EY.17 'within the range'", ("trade", "reason")
    ),
    "correct": Action(
        "cross a member's house account with its customer",
        "BETA EY-2703 buy 5 99.500 'missed order'",
        ("member", "instrument", "side", "qty", "price", "reason"),
    ),
    "approve_block": Action(
        "approve a block trade", "BETA.1 t1", ("trader", "id"), ("instrument",)
    ),
    "refuse_block": Action("refuse a block trade", "BETA.1 t1", ("trader", "id"), ("instrument",)),
    "stop_blocks": Action(
        "stop block trades for a member, month or contract",
        "--member BETA",
        (),
        ("member", "instrument"),
    ),
    "allow_blocks": Action("undo a stop_blocks", "--member BETA", (), ("member", "instrument")),
    "create_strategy": Action(
        "open a strategy market",
        "EY:butterfly:2703/2706/2709 --login ALPHA.1",
        ("instrument",),
        (),
        _TRADING,
        "trading",
    ),
    "request_quote": Action(
        "ask the market for prices",
        "EYO-2703-C-99.250 --qty 500 --login ALPHA.1",
        ("instrument",),
        ("qty",),
        _TRADING,
        "trading",
    ),
    "register": Action(
        "agree to give up to a member",
        "BETA --login ALPHA.MASTER",
        ("counterparty",),
        (),
        _BACK_OFFICE,
    ),
    "give_up": Action(
        "give up an order's fills",
        "a1 BETA --login ALPHA.1",
        ("id", "counterparty"),
        ("qty", "instrument"),
        _MEMBER,
    ),
    "accept": Action(
        "take up a give-up or block trade",
        "a1 ALPHA --login BETA.1",
        ("id", "counterparty"),
        ("account", "instrument"),
        _MEMBER,
    ),
    "decline": Action(
        "decline a give-up or block trade",
        "a1 ALPHA --login BETA.1",
        ("id", "counterparty"),
        ("instrument",),
        _MEMBER,
    ),
    "block": Action(
        "apply for a block trade",
        "t1 EY-2703 buy 100 99.500 --counterparty BETA --login ALPHA.1",
        ("id", "instrument", "side", "qty", "price"),
        ("counterparty", "account"),
        _TRADING,
    ),
    "challenge": Action(
        "ask for a trade to be invalidated",
        "EY.17 'wrong price' --login ALPHA.1",
        ("trade", "reason"),
        (),
        _MEMBER,
    ),
    "offset": Action(
        "close long lots against short ones",
        "EY-2703 5 --login ALPHA.CLEARING",
        ("instrument", "qty"),
        ("account",),
        _BACK_OFFICE,
    ),
    "tender": Action(
        "name a bond that will be delivered",
        "JGB10-2703 L2034 5 --login ALPHA.CLEARING",
        ("instrument", "bond", "qty"),
        ("account",),
        _BACK_OFFICE,
    ),
    "exercise": Action(
        "exercise options",
        "EYO-2703-C-99.250 5 --login ALPHA.CLEARING",
        ("instrument", "qty"),
        ("account",),
        _BACK_OFFICE,
    ),
}
