"""The operator's actions on a market, with the fields of each.

HTTP and the CLI are made from it.
"""

from __future__ import annotations

from typing import NamedTuple


class Action(NamedTuple):
    purpose: str
    example: str
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()


FIELDS = {
    "instrument": "a symbol; where it makes sense, a contract's code or * for every contract",
    "price": "decimal text",
    "member": "a member's code",
    "width": "the distance allowed either side of the last price",
    "low": "a fixed lowest price",
    "high": "a fixed highest price",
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
    "lead": Action("name the leading month", "EY-2706", ("instrument",)),
    "holiday": Action("add a holiday", "2027-05-07", ("date",)),
    "hours": Action(
        "change one day's hours", "2027-05-07 morning=09:30", ("date", "value"), ("instrument",)
    ),
    "intraday": Action("make settlement prices now", ""),
}
