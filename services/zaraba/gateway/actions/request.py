"""Read the fields that several actions share. Each reader refuses a value that is not valid."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from zaraba.gateway.orders.fields import Fields, read_date, read_price, required
from zaraba.gateway.orders.parsing import read_side
from zaraba.messages.commands import Command
from zaraba.messages.values import Reason, Side
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.instruments.symbols import read_symbol
from zaraba.rulebook.members import check_name, check_trader
from zaraba.rulebook.numbers import parse_lots
from zaraba.rulebook.settings.contract import Contract
from zaraba.rulebook.settings.venue import EVERY_CONTRACT, Venue

Routed = tuple[list[str], Command]  # The shards that it concerns, and the command.
MAX_REASON_LENGTH = 200


@dataclass(frozen=True)
class Request:
    venue: Venue
    fields: Fields
    time_ns: int
    name: str  # The shards repeat it in their answers, which is how those are recognised.
    legs: Sequence[Fields] = ()  # The further orders of a combination.

    def instrument(self) -> tuple[Contract, str]:
        return read_symbol(self.venue, required(self.fields, "instrument"))

    def scope(self) -> str:
        """Return the instrument or contract that is named, or * for every contract."""
        return EVERY_CONTRACT if is_market_wide(self.fields) else self.instrument()[1]

    def first_contract(self) -> Contract:
        return next(iter(self.venue.contracts.values()))

    def trade(self) -> tuple[str, int]:
        """Return the shard and the number of the trade that is named."""
        text = required(self.fields, "trade")
        shard, _, number = text.rpartition(".")
        if shard not in self.venue.shards or not re.fullmatch("[0-9]{1,15}", number):
            raise Refusal(
                Reason.UNKNOWN_ORDER, f"There is no trade {quoted(text)}. Write it as SHARD.NUMBER."
            )
        return shard, int(number)

    def lots(self) -> int:
        return parse_lots(self.fields.get("qty", ""))

    def terms(self, contract: Contract) -> tuple[Side, int, int]:
        """Return the side, the lots and the price."""
        side = read_side(required(self.fields, "side"))
        return side, self.lots(), read_price(required(self.fields, "price"), contract)

    def names_member(self) -> bool:
        return bool(self.fields.get("member") or self.fields.get("trader"))

    def member(self) -> str:
        member = check_name(self.fields.get("member") or self.fields.get("trader", ""), "member")
        if "." in member:
            raise Refusal(Reason.INVALID, f"{quoted(member)} is a desk. Name the member alone.")
        return member

    def trader(self, field: str = "trader") -> str:
        return check_trader(required(self.fields, field))

    def order_id(self) -> str:
        return check_name(self.fields.get("id", ""), "id")

    def day(self) -> date:
        return read_date(required(self.fields, "date"), "date")

    def reason(self) -> str:
        return required(self.fields, "reason")[:MAX_REASON_LENGTH]


def is_market_wide(fields: Fields) -> bool:
    return fields.get("instrument", "") in ("", EVERY_CONTRACT)
