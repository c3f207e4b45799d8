"""Define a whole venue file, the checks between its tables, and what may change while it runs."""

from __future__ import annotations

from functools import cached_property
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import Field, model_validator

from zaraba.messages.values import Reason, TradingMethod
from zaraba.rulebook.errors import Refusal, quoted, suggestion
from zaraba.rulebook.instruments.strategies import COMBINATION, NAMED_COMBINATIONS
from zaraba.rulebook.settings.clearing import Clearing
from zaraba.rulebook.settings.contract import Contract
from zaraba.rulebook.settings.hours import Calendar, Hours
from zaraba.rulebook.settings.setting_types import (
    Code,
    Count,
    Day,
    Percent,
    SettingError,
    Table,
    Zone,
    tidied,
)

EVERY_CONTRACT = "*"
# Each of these keys names another contract, which must be on the same shard.
_TIES = ("underlying", "follows", "converted_by")
ALWAYS_OPEN = Hours.model_validate({
    "periods": [
        {"name": "day", "starts": "00:00", "phase": "continuous"},
        {"name": "day-end", "starts": "24:00", "phase": "closed", "ends": ["day", "trading_day"]},
    ]
})  # fmt: skip


class Member(Table):
    clearing_member: str | None = None
    qualification: str | None = None
    customers: Annotated[str, Field(min_length=1, max_length=64)] = "other"


class Connections(Table):
    on_disconnect: Literal["keep", "pull"] = "keep"
    handover: bool = True


class Bond(Table):
    years: Count
    coupon: Percent
    issued: Day
    matures: Day


class Venue(Table):
    name: Annotated[str, Field(min_length=1, max_length=64)]
    description: str = ""
    timezone: Zone
    calendars: dict[str, Calendar] = Field(default_factory=dict)
    hours: dict[str, Hours] = Field(default_factory=dict)
    connections: Connections = Field(default_factory=Connections)
    clearing: Clearing = Field(default_factory=Clearing)
    members: dict[str, Member] = Field(default_factory=dict)
    qualifications: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    bonds: dict[Code, Bond] = Field(default_factory=dict)
    defaults: dict[str, Any] = Field(default_factory=dict)
    contracts: Annotated[dict[str, Contract], Field(min_length=1)]

    @cached_property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    @cached_property
    def shards(self) -> list[str]:
        return sorted({contract.shard for contract in self.contracts.values()})

    def contract(self, code: str) -> Contract:
        found = self.contracts.get(code) or self.contracts.get(code.upper())
        if found is None:
            cure = suggestion(code.upper(), self.contracts)
            raise Refusal(Reason.UNKNOWN_INSTRUMENT, f"There is no contract {quoted(code)}. {cure}")
        return found

    def clearing_member(self, member: str) -> str:
        return self.member(member).clearing_member or member

    def member(self, code: str) -> Member:
        return self.members.get(code) or Member()

    def unqualified_for(self, contract: Contract) -> frozenset[str]:
        return frozenset(
            code
            for code, member in self.members.items()
            if member.qualification
            and contract.code not in self.qualifications[member.qualification]
        )

    @cached_property
    def has_market_making(self) -> bool:
        return any(c.method is TradingMethod.MARKET_MAKING for c in self.contracts.values())

    def margined_with(self, contract: Contract) -> Contract:
        """Return the contract whose margin settings apply, which for an option is its future."""
        return self.contracts[contract.underlying] if contract.underlying else contract

    def margin_group(self, contract: Contract) -> Contract:
        """Return the head of those margined together: a future, its minis and their options."""
        future = self.margined_with(contract)
        return self.contracts[future.follows] if future.follows else future

    def hours_of(self, contract: Contract) -> Hours:
        return ALWAYS_OPEN if contract.hours is None else self.hours[contract.hours]

    @model_validator(mode="before")
    @classmethod
    def _fill_contracts(cls, file: dict[str, Any]) -> dict[str, Any]:
        file = tidied(cls, file)
        defaults, contracts = tidied(Contract, file.get("defaults", {})), file.get("contracts")
        if not isinstance(defaults, dict) or not isinstance(contracts, dict):
            return file  # The fields' own checks say what is wrong.
        contracts = {code: tidied(Contract, own) for code, own in contracts.items()}
        filled = dict(contracts)
        for code, own in contracts.items():
            if not isinstance(own, dict):
                continue
            stated = defaults | own
            if "code" in stated:
                raise SettingError(
                    "is not a key; the table's name is the code", "contracts", code, "code"
                )
            unstated: dict[str, Any] = {"code": code, "shard": code}
            for key in _TIES:
                if isinstance(tied := contracts.get(str(stated.get(key))), dict):
                    unstated["shard"] = tied.get("shard", stated[key])
            has_spreads = not stated.get("rolling") and stated.get("method") != "market_making"
            if stated.get("kind") == "future" and has_spreads:
                unstated["strategies"] = {"calendar": {}}
            if isinstance(kinds := stated.get("strategies"), dict) and COMBINATION in kinds:
                stated["strategies"] = dict.fromkeys(NAMED_COMBINATIONS, kinds[COMBINATION]) | kinds
            filled[code] = unstated | stated
        return file | {"contracts": filled}

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        def known(name: str | None, table: dict[str, Any], *path: str) -> None:
            if name is not None and name not in table:
                raise SettingError(
                    f"{quoted(name)} is not defined. {suggestion(name, table)}", *path
                )

        for name, hours in self.hours.items():
            known(hours.calendar, self.calendars, "hours", name, "calendar")
            weekend = self.calendars[hours.calendar].weekend if hours.calendar else ()
            hours.check_week(weekend, "hours", name)
        for name, codes in self.qualifications.items():
            for code in codes:
                known(code, self.contracts, "qualifications", name)
        for credit in self.clearing.credits:
            for code in credit.contracts:
                known(code, self.contracts, "clearing", "credits")
        for name, member in self.members.items():
            known(member.qualification, self.qualifications, "members", name, "qualification")
        for code, contract in self.contracts.items():
            at = ("contracts", code)
            known(contract.hours, self.hours, *at, "hours")
            for key in _TIES:
                known(getattr(contract, key), self.contracts, *at, key)
            if contract.expiry:
                known(contract.expiry.counted_in, self.calendars, *at, "expiry", "counted_in")
                known(contract.expiry.also_open, self.calendars, *at, "expiry", "also_open")
        return self

    @model_validator(mode="after")
    def _check_ties(self) -> Self:
        for code, contract in self.contracts.items():
            for key in (key for key in _TIES if getattr(contract, key)):
                tied, at = self.contracts[getattr(contract, key)], ("contracts", code)
                if tied.kind != "future":
                    raise SettingError("must name a future", *at, key)
                if tied is contract or (key != "underlying" and getattr(tied, key)):
                    raise SettingError(f"must name a future with no {key} of its own", *at, key)
                if key == "converted_by" and not (tied.rolling and tied.hours == contract.hours):
                    raise SettingError("must name a rolling contract of the same hours", *at, key)
                if tied.currency != contract.currency:
                    raise SettingError(f"must be that of {tied.code}", *at, "currency")
                if tied.shard != contract.shard:
                    cause = f'must be "{tied.shard}": {key} ties it to {tied.code}, on that shard'
                    raise SettingError(cause, *at, "shard")
        return self

    @model_validator(mode="after")
    def _check_credits(self) -> Self:
        for place, credit in enumerate(self.clearing.credits):
            at = ("clearing", "credits", place, "contracts")
            first, second = (self.contracts[code] for code in credit.contracts)
            for one in (first, second):
                if (head := self.margin_group(one)) is not one:
                    cause = f"must name {head.code}, since {one.code} is margined with it"
                    raise SettingError(cause, *at)
            if first is second:
                raise SettingError("must name two different contracts", *at)
            if first.currency != second.currency:
                raise SettingError("must name contracts of one currency", *at)
        return self


def check_change(old: Venue, new: Venue) -> None:
    """Refuse a change that would strand a resting order or alter what a position is worth.

    Shards run this on logs that earlier releases wrote, so it must never refuse more than it does.
    """
    if faults := fixed_faults(old, new):
        raise Refusal(Reason.NOT_PERMITTED, f"A running market cannot change {', '.join(faults)}.")


def fixed_faults(old: Venue, new: Venue) -> list[str]:
    """List the changed keys that no running market can take, whatever is open in it."""
    faults = [key for key in ("name", "timezone") if getattr(old, key) != getattr(new, key)]
    for code, before in old.contracts.items():
        after = new.contracts.get(code)
        if after is None:
            faults.append(f"contracts.{code} (removed)")
            continue
        fixed: tuple[str, ...] = (
            "kind",
            "shard",
            "multiplier",
            "currency",
            "underlying",
            "minimum_price",
        )
        fixed += (
            "shows_implied_in",
            "cabinet_price",
            "method",
            "ticks",
            "rolling",
            "converted_by",
            "delivery",
        )
        keys = [key for key in fixed if getattr(before, key) != getattr(after, key)]
        if before.decimals != after.decimals:
            keys.append(f"price_decimals (set it to {before.decimals})")
        if before.tick % after.tick:
            keys.append("tick (a new tick must divide the old one)")
        if set(before.months) - set(after.months):
            keys.append("months (one was removed)")
        for kind, strategy in before.strategies.items():
            now = after.strategies.get(kind)
            if now is None or (now.implied, now.buys) != (strategy.implied, strategy.buys):
                keys.append(f"strategies.{kind}")
            elif (strategy.tick or before.tick) % (now.tick or after.tick):
                keys.append(f"strategies.{kind}.tick (a new tick must divide the old one)")
        faults += [f"contracts.{code}.{key}" for key in keys]
    faults += [f"bonds.{name}" for name, bond in old.bonds.items() if new.bonds.get(name) != bond]
    return faults
