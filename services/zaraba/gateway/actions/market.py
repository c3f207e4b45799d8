"""Turn a request other than an order into a command, and choose the shards that it concerns."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from zaraba.gateway.actions.post_trade import CLEARING_ACTIONS
from zaraba.gateway.actions.request import Request, Routed
from zaraba.gateway.orders.fields import Fields, optional_price, read_price, required
from zaraba.messages import commands as c
from zaraba.messages.values import Reason
from zaraba.rulebook.calendar.times import parse_minute
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.members import check_name
from zaraba.rulebook.numbers import parse_lots
from zaraba.rulebook.settings.venue import EVERY_CONTRACT, Venue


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


def _base(request: Request) -> Routed:
    contract = request.venue.contract(required(request.fields, "instrument"))
    price = read_price(required(request.fields, "price"), contract)
    return [contract.shard], c.SetBase(*request.header, contract.code, price)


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


def _create_strategy(request: Request) -> Routed:
    contract, symbol = request.instrument()
    return [contract.shard], c.CreateStrategy(*request.header, request.trader(), symbol)


def _request_quote(request: Request) -> Routed:
    (contract, symbol), qty = request.instrument(), request.fields.get("qty")
    lots = parse_lots(qty) if qty else None
    return [contract.shard], c.RequestQuote(*request.header, request.trader(), symbol, lots)


ACTIONS: dict[str, Callable[[Request], Routed]] = {
    "reference": _reference,
    "halt": _halt,
    "resume": _resume,
    "suspend": _suspend,
    "reinstate": _reinstate,
    "limit": _limit,
    "base": _base,
    "lead": _lead,
    "holiday": _holiday,
    "hours": _hours,
    "intraday": _intraday,
    "create_strategy": _create_strategy,
    "request_quote": _request_quote,
    **CLEARING_ACTIONS,
}
_STANDING = (
    "halt",
    "resume",
    "suspend",
    "reinstate",
    "holiday",
    "hours",
    "register",
    "stop_blocks",
    "allow_blocks",
)


def is_standing(action: str, fields: Fields) -> bool:
    """Whether an action binds the whole market, and so also a shard that is started later."""
    return action in _STANDING and fields.get("instrument", "") in ("", EVERY_CONTRACT)


def restated(venue: Venue, standing: Iterable[tuple[str, Fields]], time_ns: int) -> list[c.Command]:
    """The commands that bring a new shard up to date. It refuses those that are past."""
    return [ACTIONS[name](Request(venue, fields, time_ns, ""))[1] for name, fields in standing]
