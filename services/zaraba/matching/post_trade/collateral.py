"""Put collateral and margin scenarios in order with the shard's other events, for clearing."""

from __future__ import annotations

from datetime import date
from decimal import Decimal

from zaraba.matching.receipts import Done, done
from zaraba.matching.risk.accounts import check_usable
from zaraba.matching.state.shard import Shard
from zaraba.messages import commands as c
from zaraba.messages.events import CollateralMoved, ScenariosLoaded
from zaraba.messages.values import Reason
from zaraba.rulebook.accounts import check_customer, owner_of
from zaraba.rulebook.errors import Refusal, quoted, suggestion
from zaraba.rulebook.members import check_name
from zaraba.rulebook.money import check_amount


def move_collateral(shard: Shard, command: c.MoveCollateral) -> Done:
    """Check a deposit or a withdrawal, and pass it on to clearing.

    It goes through a shard only to be given a place in the log and a trading day.
    """
    currencies = sorted({contract.currency for contract in shard.rulebook.venue.contracts.values()})
    if command.currency not in currencies or not shard.markets:
        raise Refusal(
            Reason.INVALID,
            f"No contract is in {quoted(command.currency)}. "
            f"{suggestion(command.currency, currencies)}",
        )
    check_amount(command.amount)
    member = check_name(command.member, "member")
    check_customer(command.account, command.customer)
    if Decimal(command.amount) < 0:
        _check_withdrawal(shard, command)
    elif command.customer and shard.accounts.find(*owner_of(command)) is None:
        check_usable(shard, member, command.customer)  # A closed account may have a call to meet.
    shard.restrictions.collateral_count += shard.version >= 2
    shard.events.append(
        CollateralMoved(
            time_ns=shard.time_ns,
            trading_day=_earliest_day(shard),
            member=member,
            account=command.account,
            currency=command.currency,
            amount=command.amount,
            customer=command.customer,
            count=shard.restrictions.collateral_count,
        )
    )
    return done(
        f"The collateral of {member} has changed by {command.amount} {command.currency}.",
        member=member,
        account=command.account,
        amount=command.amount,
        currency=command.currency,
        **({"customer": command.customer} if command.customer else {}),
    )


def load_scenarios(shard: Shard, command: c.LoadScenarios) -> Done:
    given = command.scenarios
    sizes = {len(moves) for one in given.scenarios for moves in (one.prices, one.volatilities)}
    if sizes != {len(given.contracts)} or not shard.markets:
        raise Refusal(Reason.INVALID, "Each scenario needs one move for each contract.")
    shard.events.append(ScenariosLoaded(shard.time_ns, _earliest_day(shard), given))
    stress = sum(one.is_stress for one in given.scenarios)
    historical = len(given.scenarios) - stress
    text = f"{historical} historical and {stress} stress scenarios apply from the next price."
    return done(text, historical=historical, stress=stress)


def _earliest_day(shard: Shard) -> date:
    return min(market.trading_day for market in shard.markets.values())


def _check_withdrawal(shard: Shard, command: c.MoveCollateral) -> None:
    """Clearing says what is free. Its figure is used only if it allows for every movement."""
    known = shard.restrictions
    if shard.rulebook.venue.clearing.short_withdrawal != "refuse":
        return
    if known.collateral_seen < known.collateral_count:
        cause = "Clearing has yet to book the last movement of collateral. Try again shortly."
        raise Refusal(Reason.UNAVAILABLE, cause)
    key = owner_of(command), command.currency
    free = next((one.amount for one in known.free if (owner_of(one), one.currency) == key), "0")
    if -Decimal(command.amount) > Decimal(free):
        cause = f"That would cause a margin call. The account has {free} {command.currency} free."
        raise Refusal(Reason.NOT_PERMITTED, cause)
