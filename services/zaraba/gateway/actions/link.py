"""Build the command that loads a file of positions from a linked exchange."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Sequence

from zaraba.gateway.actions.request import Request, Routed
from zaraba.gateway.orders.fields import Fields
from zaraba.gateway.orders.parsing import read_account, read_customer
from zaraba.messages import commands as c
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.settings.venue import Venue

MAX_LINK_POSITIONS = 5_000  # They travel in one record of the log.


def link_command(venue: Venue, rows: Sequence[Fields], time_ns: int, name: str) -> Routed:
    """Return the shard and the command for a link file's rows.

    The command carries a digest of the positions and their dates, so that the shard recognises a
    file that it has loaded before, however its rows are ordered or spelt.
    """
    if not 0 < len(rows) <= MAX_LINK_POSITIONS:
        raise Refusal(
            Reason.INVALID, f"A link file holds from 1 to {MAX_LINK_POSITIONS} positions."
        )
    positions, contents, shards = [], [], set()
    for number, fields in enumerate(rows, 1):
        request = Request(venue=venue, fields=fields, time_ns=time_ns, name=name)
        try:
            contract, symbol = request.instrument()
            member, account = request.member(), read_account(fields)
            side, lots, price = request.terms(contract)
            link = c.LinkPosition(
                member=member,
                account=account,
                instrument=symbol,
                side=side,
                lots=lots,
                price=price,
                leaves=_leaves(fields),
                order_id=request.order_id() if fields.get("id") else "",
                customer=read_customer(fields),
            )
            # An id only names a position, so adding one does not make the file a new one.
            terms = request.day(), member, account, symbol, side, lots, price, link.leaves
            # A row with no customer keeps the digest that earlier releases gave it.
            code = [link.customer] if link.customer else []
            contents.append(json.dumps([*map(str, terms), *code]))
        except Refusal as refusal:
            raise Refusal(refusal.reason, f"Position {number}: {refusal.message}") from None
        positions.append(link)
        shards.add(contract.shard)
    if len(shards) > 1:
        raise Refusal(
            Reason.INVALID, "These contracts are on different shards. Give each its own file."
        )
    digest = hashlib.sha256("".join(sorted(contents)).encode()).hexdigest()
    return list(shards), c.LoadLink(
        time_ns=time_ns, request=name, digest=digest, positions=positions
    )


def _leaves(fields: Fields) -> bool:
    direction = fields.get("direction", "")
    if direction.lower() not in ("", "in", "out"):
        raise Refusal(Reason.INVALID, f"The direction {quoted(direction)} is neither in nor out.")
    return direction.lower() == "out"
