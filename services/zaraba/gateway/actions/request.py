"""A request other than an order, with readers for the fields that several actions share."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date

from zaraba.gateway.orders.fields import Fields, read_date, required
from zaraba.messages.commands import Command
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.instruments.symbols import read_symbol
from zaraba.rulebook.members import check_name, check_trader
from zaraba.rulebook.settings.contract import Contract
from zaraba.rulebook.settings.venue import EVERY_CONTRACT, Venue

Routed = tuple[list[str], Command]  # The shards that it concerns, and the command.
MAX_REASON_LENGTH = 200


@dataclass(frozen=True)
class Request:
    venue: Venue
    fields: Fields
    time_ns: int
    name: str

    @property
    def header(self) -> tuple[int, str]:
        return self.time_ns, self.name

    def instrument(self) -> tuple[Contract, str]:
        return read_symbol(self.venue, required(self.fields, "instrument"))

    def scope(self) -> tuple[list[str], str]:
        """The shards and the name of an instrument, a contract, or by default every contract."""
        if self.fields.get("instrument", "") in ("", EVERY_CONTRACT):
            return self.venue.shards, EVERY_CONTRACT
        contract, target = self.instrument()
        return [contract.shard], target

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
