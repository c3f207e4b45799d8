"""Turn an operator's request into a command, and choose the shards that it concerns."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date

from zaraba.gateway.fields import Fields, optional_price, read_date, read_price, required
from zaraba.messages import commands as c
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.instruments import read_symbol
from zaraba.rulebook.members import check_name
from zaraba.rulebook.settings import Contract
from zaraba.rulebook.times import parse_minute
from zaraba.rulebook.venue import EVERY_CONTRACT, Venue

Routed = tuple[list[str], c.Command]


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

    def day(self) -> date:
        return read_date(required(self.fields, "date"), "date")


def _reference(request: Request) -> Routed:
    contract, symbol = request.instrument()
    price = read_price(required(request.fields, "price"), contract)
    return [contract.shard], c.SetReference(*request.header, symbol, price)


def _halt(request: Request) -> Routed:
    required(request.fields, "instrument")  # A slip must not halt the whole market.
    shards, target = request.scope()
    return shards, c.Halt(*request.header, target)


def _resume(request: Request) -> Routed:
    required(request.fields, "instrument")
    shards, target = request.scope()
    return shards, c.Resume(*request.header, target)


def _suspend(request: Request) -> Routed:
    shards, contract = request.scope()
    return shards, c.SuspendMember(*request.header, request.member(), contract)


def _reinstate(request: Request) -> Routed:
    shards, contract = request.scope()
    return shards, c.ReinstateMember(*request.header, request.member(), contract)


def _limit(request: Request) -> Routed:
    contract, target = request.instrument()
    width, low, high = (
        optional_price(request.fields, n, contract) for n in ("width", "low", "high")
    )
    return [contract.shard], c.SetPriceLimit(*request.header, target, width, low, high)


def _lead(request: Request) -> Routed:
    contract, symbol = request.instrument()
    return [contract.shard], c.NameLeadingMonth(*request.header, symbol)


def _holiday(request: Request) -> Routed:
    return request.venue.shards, c.AddHoliday(*request.header, request.day())


def _hours(request: Request) -> Routed:
    starts = []
    for change in required(request.fields, "value").split(maxsplit=50):
        period, _, start = change.partition("=")
        try:
            starts.append(c.PeriodStart(check_name(period.lower(), "period"), parse_minute(start)))
        except ValueError:
            cause = f"{quoted(change)} is no change of hours. Write PERIOD=HH:MM."
            raise Refusal(Reason.INVALID, cause) from None
    shards, contract = request.scope()
    return shards, c.ChangeHours(*request.header, contract, request.day(), starts)


def _intraday(request: Request) -> Routed:
    return request.venue.shards, c.RequestIntradayPrices(*request.header)


OPERATOR_ACTIONS: dict[str, Callable[[Request], Routed]] = {
    "reference": _reference,
    "halt": _halt,
    "resume": _resume,
    "suspend": _suspend,
    "reinstate": _reinstate,
    "limit": _limit,
    "lead": _lead,
    "holiday": _holiday,
    "hours": _hours,
    "intraday": _intraday,
}


def is_standing(action: str, fields: Fields) -> bool:
    """Whether an action binds the whole market, and so also a shard that is started later."""
    return action != "intraday" and fields.get("instrument", "") in ("", EVERY_CONTRACT)


def restated(venue: Venue, standing: Iterable[tuple[str, Fields]], time_ns: int) -> list[c.Command]:
    """The commands that bring a new shard up to date. It refuses those that are past."""
    return [
        OPERATOR_ACTIONS[name](Request(venue, fields, time_ns, ""))[1] for name, fields in standing
    ]
