"""Build the commands that control the market: halts, limits, the calendar and new strategies."""

from __future__ import annotations

from zaraba.gateway.actions.request import Request, is_market_wide
from zaraba.gateway.orders.fields import optional_price, read_price, required
from zaraba.messages import commands as c
from zaraba.messages.values import Reason, Setter
from zaraba.rulebook.calendar.times import parse_minute
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.members import check_name


def reference(request: Request) -> c.SetReference:
    contract, symbol = request.instrument()
    price = read_price(required(request.fields, "price"), contract)
    return c.SetReference(
        time_ns=request.time_ns, request=request.name, instrument=symbol, price=price
    )


def halt(request: Request) -> c.Halt:
    required(request.fields, "instrument")  # An omitted field must not halt the whole market.
    return c.Halt(time_ns=request.time_ns, request=request.name, target=request.scope())


def resume(request: Request) -> c.Resume:
    required(request.fields, "instrument")
    return c.Resume(time_ns=request.time_ns, request=request.name, target=request.scope())


def suspend(request: Request) -> c.SuspendMember:
    """Only a live gateway gives `clients`, which it takes from its directory of members."""
    contract = request.scope()
    return c.SuspendMember(
        time_ns=request.time_ns,
        request=request.name,
        member=request.member(),
        contract=contract,
        clients=request.fields.get("clients", "").split(),
        by_clearer=_is_by_clearer(request),
    )


def reinstate(request: Request) -> c.ReinstateMember:
    contract = request.scope()
    return c.ReinstateMember(
        time_ns=request.time_ns,
        request=request.name,
        member=request.member(),
        contract=contract,
        by_clearer=_is_by_clearer(request),
    )


def limit(request: Request) -> c.SetPriceLimit:
    contract, target = request.instrument()
    return c.SetPriceLimit(
        time_ns=request.time_ns,
        request=request.name,
        target=target,
        width=optional_price(request.fields, "width", contract),
        low=optional_price(request.fields, "low", contract),
        high=optional_price(request.fields, "high", contract),
    )


def base(request: Request) -> c.SetBase:
    contract = request.venue.contract(required(request.fields, "instrument"))
    price = read_price(required(request.fields, "price"), contract)
    return c.SetBase(
        time_ns=request.time_ns, request=request.name, contract=contract.code, price=price
    )


def waive_breaker(request: Request) -> c.WaiveBreaker:
    return _waive_breaker(request, is_waived=True)


def restore_breaker(request: Request) -> c.WaiveBreaker:
    return _waive_breaker(request, is_waived=False)


def lead(request: Request) -> c.NameLeadingMonth:
    _, symbol = request.instrument()
    return c.NameLeadingMonth(time_ns=request.time_ns, request=request.name, instrument=symbol)


def holiday(request: Request) -> c.AddHoliday:
    return c.AddHoliday(time_ns=request.time_ns, request=request.name, day=request.day())


def hours(request: Request) -> c.ChangeHours:
    starts = []
    for change in required(request.fields, "value").split(maxsplit=50):
        period, _, start = change.partition("=")
        try:
            name = check_name(period.lower(), "period")
            starts.append(c.PeriodStart(period=name, minute=parse_minute(start)))
        except ValueError:
            cause = f"{quoted(change)} is no change of hours. Write PERIOD=HH:MM."
            raise Refusal(Reason.INVALID, cause) from None
    # One shard may refuse what another takes, since their months end at different times.
    if is_market_wide(request.fields) and "expiry" in [start.period for start in starts]:
        raise Refusal(Reason.INVALID, "Name the contract whose expiry is to move.")
    return c.ChangeHours(
        time_ns=request.time_ns,
        request=request.name,
        contract=request.scope(),
        day=request.day(),
        starts=starts,
    )


def intraday(request: Request) -> c.RequestIntradayPrices:
    return c.RequestIntradayPrices(time_ns=request.time_ns, request=request.name)


def create_strategy(request: Request) -> c.CreateStrategy:
    _, symbol = request.instrument()
    return c.CreateStrategy(
        time_ns=request.time_ns, request=request.name, trader=request.trader(), instrument=symbol
    )


def request_quote(request: Request) -> c.RequestQuote:
    _, symbol = request.instrument()
    lots = request.lots() if request.fields.get("qty") else None
    return c.RequestQuote(
        time_ns=request.time_ns,
        request=request.name,
        trader=request.trader(),
        instrument=symbol,
        lots=lots,
    )


def _is_by_clearer(request: Request) -> bool:
    return request.fields.get("setter") == Setter.CLEARING_MEMBER


def _waive_breaker(request: Request, is_waived: bool) -> c.WaiveBreaker:
    contract = request.venue.contract(required(request.fields, "instrument"))
    return c.WaiveBreaker(
        time_ns=request.time_ns, request=request.name, contract=contract.code, is_waived=is_waived
    )
