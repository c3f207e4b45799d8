"""This table lists every action other than an order. To add one, write its entry and its builder.

The HTTP routes, the `zaraba admin` commands and replay's actions are all made from it. It gives
builders by name, and imports nothing of Zaraba's, so that `zaraba --help` stays quick.
"""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple

OPERATOR = ("operator",)
_BACK_OFFICE = ("master", "clearing")
_TRADING = ("trader", "market_maker", "master")
_MEMBER = (*_TRADING, "clearing")


class Shards(Enum):
    """An action's command goes to these shards."""

    CONTRACT = auto()  # The shard of the contract that `instrument` names.
    SCOPE = auto()  # The same, or every shard if `instrument` is empty or *.
    ANY = auto()  # As SCOPE, but only the one that has what is named. The shards are asked which.
    ALL = auto()
    TRADE = auto()  # The shard that made the trade.
    FIRST = auto()  # The shard of the venue's first contract.


class Action(NamedTuple):
    purpose: str
    example: str
    builder: str  # The module in this package, and its function, that makes the command.
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    roles: tuple[str, ...] = OPERATOR
    folder: str = "clearing"  # A member's action has its HTTP route under this name.
    shards: Shards = Shards.CONTRACT
    is_standing: bool = False  # If it is for the whole market, shards started later get it too.
    checks_contract: bool = False  # The login must have the right to trade the contract.
    checks_size: bool = False  # The quantity must be within the login's size limit.
    covers_every_desk: bool = False  # A master or clearing login acts for its whole member.
    master_may_use_on_own_member: bool = False
    clearer_may_use: bool = False  # A clearing member may, on the members that it clears for.
    sets_limit: bool = False  # A member may also use it on its own customers.
    sets_account: bool = False
    has_legs: bool = False  # It may carry the further orders of a combination.

    @property
    def is_post_trade(self) -> bool:
        return self.builder.startswith(("post_trade.", "accounts."))

    @property
    def may_omit_id(self) -> bool:
        """Say whether naming the trade can stand in for naming the order."""
        return "trade" in self.optional

    def path(self, name: str) -> str:
        return f"/admin/{name}" if self.roles == OPERATOR else f"/{self.folder}/{name}"


def _of_account(purpose: str, word: str, builder: str, field: str) -> Action:
    return Action(
        purpose,
        f"{word} --login ALPHA.CLEARING",
        required=(field,),
        roles=_BACK_OFFICE,
        builder=f"accounts.{builder}",
        shards=Shards.ALL,
        is_standing=True,
        sets_account=True,
    )


REPORTS = (
    "market", "prices", "statement", "cash", "margin", "positions", "orders", "bonds", "deliveries",
    "large_positions", "investors", "profit", "balances", "default", "clearers",
)  # fmt: skip

FIELDS = {
    "instrument": "a symbol; where it makes sense, a contract's code or * for every contract",
    "price": "decimal text",
    "member": "a member's code",
    "width": "the distance allowed either side of the last price",
    "low": "a fixed lowest price",
    "high": "a fixed highest price",
    "id": "the id of the order or block trade",
    "trader": "the applicant",
    "counterparty": "the other member",
    "side": "buy or sell",
    "qty": "whole lots; none lifts a limit",
    "account": "house (the default) or customer",
    "customer": "the member's code for one customer's account",
    "trade": "such as EY.17",
    "reason": "why, for the record",
    "rate": "the published rate in per cent; or a month's daily rates, with spaces between them",
    "kind": "daily (the default), closing or final",
    "amount": "money; negative where the member, or a long lot, pays; none lifts a limit",
    "bond": "its name in the venue file",
    "currency": "by default, that of the venue's first contract",
    "date": "YYYY-MM-DD",
    "value": "for hours, PERIOD=HH:MM, with spaces between several; for auto_offset, on or off",
    "give_up": "the member that your side is given up to",
    "request_id": "your own name for this request; a retry with the same one is not applied again",
}
LEG_FIELDS = ("id", "instrument", "side", "qty", "price")
MAX_LEGS = 10

ACTIONS = {
    "reference": Action(
        "set a reference price",
        "EY-2703 99.500",
        required=("instrument", "price"),
        builder="market.reference",
    ),
    "halt": Action(
        "suspend matching",
        "EY",
        required=("instrument",),
        builder="market.halt",
        shards=Shards.SCOPE,
        is_standing=True,
    ),
    "resume": Action(
        "end a halt with an auction",
        "EY",
        required=("instrument",),
        builder="market.resume",
        shards=Shards.SCOPE,
        is_standing=True,
    ),
    "suspend": Action(
        "kill switch: pull a member's orders and refuse more",
        "BETA",
        required=("member",),
        optional=("instrument",),
        builder="market.suspend",
        shards=Shards.SCOPE,
        is_standing=True,
        master_may_use_on_own_member=True,
        clearer_may_use=True,
    ),
    "reinstate": Action(
        "let a suspended member trade",
        "BETA",
        required=("member",),
        optional=("instrument",),
        builder="market.reinstate",
        shards=Shards.SCOPE,
        is_standing=True,
        clearer_may_use=True,
    ),
    "limit": Action(
        "move a price limit",
        "EY --width 1.000",
        required=("instrument",),
        optional=("width", "low", "high"),
        builder="market.limit",
    ),
    "base": Action(
        "set the base price of a contract's percentage limits",
        "DJIA 43000",
        required=("instrument", "price"),
        builder="market.base",
    ),
    "waive_breaker": Action(
        "keep a circuit breaker from halting a contract today",
        "NK225",
        required=("instrument",),
        builder="market.waive_breaker",
    ),
    "restore_breaker": Action(
        "undo a waive_breaker", "NK225", required=("instrument",), builder="market.restore_breaker"
    ),
    "swap": Action(
        "load a day's swap points for one long lot",
        "USDJPY 150",
        required=("instrument", "amount"),
        optional=("date",),
        builder="post_trade.swap",
    ),
    "deliver": Action(
        "allocate the tendered bonds",
        "JGB10-2703",
        required=("instrument",),
        builder="post_trade.deliver",
    ),
    "lead": Action(
        "name the leading month", "EY-2706", required=("instrument",), builder="market.lead"
    ),
    "holiday": Action(
        "add a holiday",
        "2027-05-07",
        required=("date",),
        builder="market.holiday",
        shards=Shards.ALL,
        is_standing=True,
    ),
    "hours": Action(
        "change one day's hours",
        "2027-05-07 morning=09:30",
        required=("date", "value"),
        optional=("instrument",),
        builder="market.hours",
        shards=Shards.SCOPE,
        is_standing=True,
    ),
    "intraday": Action(
        "make settlement prices now", "", builder="market.intraday", shards=Shards.ALL
    ),
    "final": Action(
        "give a final settlement price",
        "EY-2703 --rate 0.12786",
        required=("instrument",),
        optional=("price", "rate", "reason"),
        builder="post_trade.final",
    ),
    "override": Action(
        "replace a settlement price",
        "EY-2703 99.500 'thin market'",
        required=("instrument", "price", "reason"),
        optional=("kind",),
        builder="post_trade.override",
    ),
    "collateral": Action(
        "pay collateral in or out",
        "BETA 5000000",
        required=("member", "amount"),
        optional=("account", "currency", "customer"),
        builder="post_trade.collateral",
        shards=Shards.FIRST,
    ),
    "review": Action(
        "open a review of a trade that nobody has challenged",
        "EY.17 'far from the market'",
        required=("trade", "reason"),
        builder="post_trade.review",
        shards=Shards.TRADE,
    ),
    "invalidate": Action(
        "invalidate a trade; a member named pays the fee",
        "EY.17 'wrong price'",
        required=("trade", "reason"),
        optional=("member",),
        builder="post_trade.invalidate",
        shards=Shards.TRADE,
    ),
    "uphold": Action(
        "let a challenged trade stand",
        "EY.17 'within the range'",
        required=("trade", "reason"),
        builder="post_trade.uphold",
        shards=Shards.TRADE,
    ),
    "correct": Action(
        "cross a member's house account with its customer",
        "BETA EY-2703 buy 5 99.500 'missed order'",
        required=("member", "instrument", "side", "qty", "price", "reason"),
        optional=("customer",),
        builder="post_trade.correct",
    ),
    "approve_block": Action(
        "approve a block trade",
        "BETA.1 t1",
        required=("trader", "id"),
        optional=("instrument",),
        builder="post_trade.approve_block",
        shards=Shards.ANY,
    ),
    "refuse_block": Action(
        "refuse a block trade",
        "BETA.1 t1",
        required=("trader", "id"),
        optional=("instrument",),
        builder="post_trade.refuse_block",
        shards=Shards.ANY,
    ),
    "stop_blocks": Action(
        "stop block trades for a member, month or contract",
        "--member BETA",
        optional=("member", "instrument"),
        builder="post_trade.stop_blocks",
        shards=Shards.SCOPE,
        is_standing=True,
    ),
    "allow_blocks": Action(
        "undo a stop_blocks",
        "--member BETA",
        optional=("member", "instrument"),
        builder="post_trade.allow_blocks",
        shards=Shards.SCOPE,
        is_standing=True,
    ),
    "create_strategy": Action(
        "open a strategy market",
        "EY:butterfly:2703/2706/2709 --login ALPHA.1",
        required=("instrument",),
        roles=_TRADING,
        folder="trading",
        builder="market.create_strategy",
        checks_contract=True,
    ),
    "request_quote": Action(
        "ask the market for prices",
        "EYO-2703-C-99.250 --qty 500 --login ALPHA.1",
        required=("instrument",),
        optional=("qty",),
        roles=_TRADING,
        folder="trading",
        builder="market.request_quote",
        checks_contract=True,
    ),
    "register": Action(
        "agree to give up to a member",
        "BETA --login ALPHA.MASTER",
        required=("counterparty",),
        roles=_BACK_OFFICE,
        builder="post_trade.register",
        shards=Shards.ALL,
        is_standing=True,
    ),
    "give_up": Action(
        "give up an order's fills",
        "a1 BETA --login ALPHA.1",
        required=("id", "counterparty"),
        optional=("qty", "instrument", "trade", "side"),
        roles=_MEMBER,
        builder="post_trade.give_up",
        shards=Shards.ANY,
        covers_every_desk=True,
    ),
    "accept": Action(
        "take up a give-up or block trade",
        "a1 ALPHA --login BETA.1",
        required=("id", "counterparty"),
        optional=("account", "instrument", "trade", "side", "customer"),
        roles=_MEMBER,
        builder="post_trade.accept",
        shards=Shards.ANY,
    ),
    "decline": Action(
        "decline a give-up or block trade",
        "a1 ALPHA --login BETA.1",
        required=("id", "counterparty"),
        optional=("instrument", "trade", "side"),
        roles=_MEMBER,
        builder="post_trade.decline",
        shards=Shards.ANY,
    ),
    "block": Action(
        "apply for a block trade",
        "t1 EY-2703 buy 100 99.500 --counterparty BETA --login ALPHA.1",
        required=("id", "instrument", "side", "qty", "price"),
        optional=("counterparty", "account", "give_up", "customer"),
        roles=_TRADING,
        builder="post_trade.block",
        checks_contract=True,
        checks_size=True,
        has_legs=True,
    ),
    "challenge": Action(
        "ask for a trade to be invalidated",
        "EY.17 'wrong price' --login ALPHA.1",
        required=("trade", "reason"),
        roles=_MEMBER,
        builder="post_trade.challenge",
        shards=Shards.TRADE,
    ),
    "offset": Action(
        "close long lots against short ones",
        "EY-2703 5 --login ALPHA.CLEARING",
        required=("instrument", "qty"),
        optional=("account", "customer"),
        roles=_BACK_OFFICE,
        builder="post_trade.offset",
    ),
    "tender": Action(
        "name a bond that will be delivered",
        "JGB10-2703 L2034 5 --login ALPHA.CLEARING",
        required=("instrument", "bond", "qty"),
        optional=("account", "customer"),
        roles=_BACK_OFFICE,
        builder="post_trade.tender",
    ),
    "exercise": Action(
        "exercise options",
        "EYO-2703-C-99.250 5 --login ALPHA.CLEARING",
        required=("instrument", "qty"),
        optional=("account", "customer"),
        roles=_BACK_OFFICE,
        builder="post_trade.exercise",
    ),
    "abandon": Action(
        "give long options up for nothing",
        "EYO-2703-C-99.250 5 --login ALPHA.CLEARING",
        required=("instrument", "qty"),
        optional=("account", "customer"),
        roles=_BACK_OFFICE,
        builder="post_trade.abandon",
    ),
    "credit": Action(
        "set a credit limit, in the shard of --instrument",
        "BETA 50000000 --instrument EY",
        required=("member", "amount"),
        optional=("instrument", "customer"),
        builder="accounts.credit",
        clearer_may_use=True,
        sets_limit=True,
    ),
    "position_limit": Action(
        "set a hard limit on the lots held in a contract",
        "BETA EY 2000",
        required=("member", "instrument", "qty"),
        optional=("customer",),
        builder="accounts.position_limit",
        clearer_may_use=True,
        sets_limit=True,
    ),
    "open_account": _of_account("open a customer's account", "K1", "open_account", "customer"),
    "close_account": _of_account("close a customer's account", "K1", "close_account", "customer"),
    "auto_offset": _of_account(
        "have an account close long lots against short ones by itself", "on", "auto_offset", "value"
    )._replace(optional=("account", "customer")),
    "port": Action(
        "move a suspended member's customers to another member",
        "BETA ALPHA",
        required=("member", "counterparty"),
        optional=("customer",),
        builder="accounts.port",
        shards=Shards.ALL,
    ),
    "transfer": Action(
        "move what a suspended member still holds to another, at a price",
        "BETA ALPHA EY-2703 99.400",
        required=("member", "counterparty", "instrument", "price"),
        optional=("reason",),
        builder="accounts.transfer",
    ),
}
