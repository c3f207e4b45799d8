"""Change the rules of a running market: its venue file, a holiday, or one day's hours.

Each action returns a sentence that says what it did.
"""

from __future__ import annotations

from itertools import pairwise

from zaraba.matching.risk.counting import recount
from zaraba.matching.sessions.dates import (
    EXPIRY,
    ends_on,
    moments_on,
    planned_moments,
    trading_day_ends_ns,
)
from zaraba.matching.sessions.leftovers import keep_ended_months, pull_stranded_orders
from zaraba.matching.sessions.listing import relist
from zaraba.matching.sessions.operator import markets_in
from zaraba.matching.sessions.schedule import replan, start_market
from zaraba.matching.sessions.suspensions import enforce_suspensions
from zaraba.matching.state.contract import ContractState, OrderRules
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import AddHoliday, ChangeHours, LoadRulebook
from zaraba.messages.events import RulebookLoaded
from zaraba.messages.snapshots import ChangedHours, Moment
from zaraba.messages.values import AnnouncementKind, Reason
from zaraba.rulebook.calendar.business_days import Rulebook
from zaraba.rulebook.calendar.times import (
    EARLIEST_NS,
    LAST_YEAR,
    LATEST_NS,
    MINUTES_IN_TWO_DAYS,
    local_date,
    local_ns,
)
from zaraba.rulebook.errors import InputError, Refusal, quoted, suggestion
from zaraba.rulebook.settings.venue import EVERY_CONTRACT, check_change


def load_rulebook(shard: Shard, command: LoadRulebook) -> str:
    old = shard.loaded
    try:
        new = Rulebook(command.venue, command.holidays, [] if old is None else old.added_holidays)
    except InputError as error:
        raise Refusal(Reason.INVALID, str(error)[:1000]) from None
    if old is not None:
        check_change(old.venue, new.venue)
    elif EARLIEST_NS <= command.time_ns < LATEST_NS:
        shard.time_ns = shard.horizon_ns = command.time_ns
    else:
        raise Refusal(Reason.INVALID, "The time is outside the years that the calendars cover.")
    shard.loaded = new
    shard.events.append(RulebookLoaded(time_ns=shard.time_ns, venue=new.text))
    for contract in new.venue.contracts.values():
        market = shard.markets.get(contract.code)
        if market is not None:
            market.contract = contract
            market.rules = OrderRules(new.venue, contract)
            shard.link_leads()
            if old is not None and shard.version >= 2:
                keep_ended_months(shard, market, old)
                pull_stranded_orders(shard, market, old)
            replan(shard, market)
            enforce_suspensions(shard, market)
        elif contract.shard == shard.name:
            start_market(shard, contract)
    if old is not None and _margins(old) != _margins(new):
        shard.limits.weights = {}
        recount(shard, set(shard.limits.given))
    return f"The rules of {new.venue.name} are loaded."


def _margins(rulebook: Rulebook) -> list[object]:
    return [(contract.margin, contract.model) for contract in rulebook.venue.contracts.values()]


def add_holiday(shard: Shard, command: AddHoliday) -> str:
    """Make a future day an extra holiday for every contract (TFX Article 6.2)."""
    day = command.day
    # Today is the calendar date, not a contract's business day, so that all shards agree.
    if day <= local_date(shard.time_ns, shard.rulebook.venue.zone) or day.year > LAST_YEAR:
        cure = f"Use a day from tomorrow to {LAST_YEAR}; to close today, halt the market."
        raise Refusal(Reason.INVALID, f"{day} cannot be made a holiday. {cure}")
    old = shard.rulebook
    shard.loaded = Rulebook(old.text, old.holidays, sorted({*old.added_holidays, day}))
    for market in shard.markets_in_turn():
        replan(shard, market)
    shard.announce(
        AnnouncementKind.HOLIDAY, markets_in(shard, EVERY_CONTRACT), f"{day} is a holiday.", day=day
    )
    return f"{day} is a holiday."


def change_hours(shard: Shard, command: ChangeHours) -> str:
    """Move the starts of periods on one business day (TFX Article 5.5).

    If two periods are given the same start, the first of them is skipped. A future, its minis and
    its options move together, since each is priced or exercised by the other's day.
    """
    markets = markets_in(shard, command.contract)
    if shard.version >= 2:
        families = {(market.lead.code, market.contract.hours) for market in markets}
        markets = [m for m in shard.markets.values() if (m.lead.code, m.contract.hours) in families]
    for market in markets:
        _check_hours(shard, market, command)
    for market in markets:
        market.changed_hours.append(ChangedHours(day=command.day, starts=command.starts))
        if command.day == market.business_day:
            market.moments = _moved(shard, market, command)
    for market in shard.markets_in_turn() if shard.version >= 2 else ():
        relist(shard, market)
    starts = ", ".join(
        f"{s.period} {s.minute // 60:02d}:{s.minute % 60:02d}" for s in command.starts
    )
    text = f"The hours of {command.day} have changed: {starts}."
    shard.announce(AnnouncementKind.HOURS, markets, text, day=command.day)
    return f"The hours of {command.day} have changed."


def _check_hours(shard: Shard, market: ContractState, command: ChangeHours) -> None:
    day = command.day
    if day < market.business_day or day.year > LAST_YEAR:
        cause = f"{day} cannot be changed. Use a day from {market.business_day} to {LAST_YEAR}."
        raise Refusal(Reason.INVALID, cause)
    days = shard.rulebook.business_days(market.contract)
    if day not in days:
        raise Refusal(Reason.INVALID, f"{day} is no business day of {market.code}.")
    before = moments_on(shard, market, day)
    names = [moment.period for moment in before] + [EXPIRY] * (shard.version >= 2)
    for start in command.starts:
        if start.period not in names:
            cause = f"There is no period {quoted(start.period)}. {suggestion(start.period, names)}"
            raise Refusal(Reason.INVALID, cause)
        if not 0 <= start.minute < MINUTES_IN_TWO_DAYS:
            raise Refusal(Reason.INVALID, "A period must start from 00:00 to 47:59.")
        if start.period == EXPIRY and shard.version >= 2:
            _check_expiry(shard, market, command, start.minute)
    after = _moved(shard, market, command)
    for old, new in zip(before, after, strict=True):
        if old != new and min(old.time_ns, new.time_ns) <= shard.time_ns:
            raise Refusal(
                Reason.INVALID, f"The start of {old.period} cannot move from or to the past."
            )
    previous_end = planned_moments(shard, market, days.shift(day, -1))[-1]
    next_start = planned_moments(shard, market, days.shift(day, 1))[0]
    for earlier, later in pairwise([previous_end, *after, next_start]):
        if later.time_ns < earlier.time_ns:
            cause = f"{later.period} would start before {earlier.period}. Move both."
            raise Refusal(Reason.INVALID, cause)


def _check_expiry(shard: Shard, market: ContractState, command: ChangeHours, minute: int) -> None:
    ends_ns = local_ns(command.day, minute, shard.rulebook.venue.zone)
    for month in market.months.values():
        if month.trading_ends_ns is None or ends_on(shard, month) != command.day:
            continue
        if min(ends_ns, month.trading_ends_ns) <= shard.time_ns:
            raise Refusal(Reason.INVALID, "An expiry cannot move from or to the past.")
        day_ends_ns = trading_day_ends_ns(_moved(shard, market, command))
        if (ends_ns <= day_ends_ns) != (month.last_trading_day == command.day):
            cause = f"That would put the expiry of {market.code} in another trading day."
            raise Refusal(Reason.INVALID, f"{cause} Move the end of the trading day too.")


def _moved(shard: Shard, market: ContractState, command: ChangeHours) -> list[Moment]:
    zone = shard.rulebook.venue.zone
    times = {start.period: local_ns(command.day, start.minute, zone) for start in command.starts}
    return [
        Moment(
            time_ns=times.get(moment.period, moment.time_ns),
            period=moment.period,
            phase=moment.phase,
            ends=moment.ends,
        )
        for moment in moments_on(shard, market, command.day)
    ]
