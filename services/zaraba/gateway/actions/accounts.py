"""Build the commands about accounts, their limits, and the steps of a member's default."""

from __future__ import annotations

import re

from zaraba.gateway.actions.request import Request
from zaraba.gateway.orders.fields import read_price, required
from zaraba.gateway.orders.parsing import read_account, read_customer
from zaraba.messages import commands as c
from zaraba.messages.values import Account, Reason, Setter
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.members import member_of
from zaraba.rulebook.money import check_amount

_LIFTED = "none"


def credit(request: Request) -> c.SetLimit:
    if not request.fields.get("instrument"):
        cause = "A credit limit holds in one shard. Give one of its contracts as the instrument."
        raise Refusal(Reason.INVALID, cause)
    request.instrument()
    amount = required(request.fields, "amount")
    if amount.lower() == _LIFTED:
        return _set_limit(request, "", "")
    check_amount(amount)
    return _set_limit(request, "", amount)


def position_limit(request: Request) -> c.SetLimit:
    contract = request.venue.contract(required(request.fields, "instrument"))
    lots = required(request.fields, "qty")
    if lots.lower() == _LIFTED:
        return _set_limit(request, contract.code, "")
    whole = re.fullmatch(r"([0-9]{1,15})(\.0*)?", lots)
    if whole is None:
        cause = f"The qty {quoted(lots)} is neither a whole number of lots nor none."
        raise Refusal(Reason.QUANTITY, cause)
    return _set_limit(request, contract.code, str(int(whole[1])))


def open_account(request: Request) -> c.SetAccount:
    required(request.fields, "customer")
    return _set_account(request, Account.CUSTOMER, is_open=True)


def close_account(request: Request) -> c.SetAccount:
    required(request.fields, "customer")
    return _set_account(request, Account.CUSTOMER, is_open=False)


def auto_offset(request: Request) -> c.SetAccount:
    value = required(request.fields, "value")
    if value.lower() not in ("on", "off"):
        raise Refusal(Reason.INVALID, f"The value {quoted(value)} is neither on nor off.")
    return _set_account(request, read_account(request.fields), offsets=value.lower() == "on")


def port(request: Request) -> c.PortCustomers:
    return c.PortCustomers(
        time_ns=request.time_ns,
        request=request.name,
        member=request.member(),
        receiver=member_of(request.trader("counterparty")),
        customer=read_customer(request.fields) or None,
    )


def transfer(request: Request) -> c.TransferPositions:
    contract, symbol = request.instrument()
    return c.TransferPositions(
        time_ns=request.time_ns,
        request=request.name,
        member=request.member(),
        receiver=member_of(request.trader("counterparty")),
        instrument=symbol,
        price=read_price(required(request.fields, "price"), contract),
        reason=request.reason() if request.fields.get("reason") else "",
    )


def _set_limit(request: Request, contract: str, amount: str) -> c.SetLimit:
    """No request can give `setter`. It is added by `authority.py`, from who is asking."""
    limit = c.Limit(
        member=request.member(),
        customer=read_customer(request.fields),
        contract=contract,
        setter=Setter(request.fields.get("setter", Setter.EXCHANGE)),
        amount=amount,
    )
    return c.SetLimit(time_ns=request.time_ns, request=request.name, limit=limit)


def _set_account(
    request: Request, account: Account, is_open: bool | None = None, offsets: bool | None = None
) -> c.SetAccount:
    member = member_of(request.trader())
    if request.fields.get("member", member) != member:
        raise Refusal(Reason.NOT_PERMITTED, f"{member} may change only its own accounts.")
    settings = c.AccountSettings(member, account, read_customer(request.fields), is_open, offsets)
    return c.SetAccount(time_ns=request.time_ns, request=request.name, settings=settings)
