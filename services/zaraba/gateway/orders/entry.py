"""Trading, whatever the protocol: a login's request is checked against its rights and limits."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from zaraba.api import BatchResult, OrderResult, Report, Role, Trader
from zaraba.gateway.access.directory import Directory
from zaraba.gateway.access.rights import (
    TRADING_ROLES,
    require_contract,
    require_may_pull,
    require_role,
    require_size,
)
from zaraba.gateway.access.throttle import RateLimits
from zaraba.gateway.orders.batches import batch_of, batch_result, order_result
from zaraba.gateway.orders.fields import Fields, read_flag
from zaraba.gateway.orders.parsing import Admission, OrderCommand, Target, read_side
from zaraba.gateway.shards.dispatch import Dispatcher, ShardRefusal, new_request, too_soon
from zaraba.gateway.shards.listeners import Answer
from zaraba.gateway.shards.market_view import MarketView
from zaraba.gateway.store.audit import Audit
from zaraba.messages.commands import CancelOrder, Conditions, NewOrder, PullOrders
from zaraba.messages.events import OrdersPulled
from zaraba.messages.values import BatchKind, OrderType, Reason
from zaraba.order_reports.conversion import public_report
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.members import check_name, check_trader, member_of


class OrderEntry:
    def __init__(
        self,
        market: MarketView,
        directory: Directory,
        dispatcher: Dispatcher,
        audit: Audit,
        now_ns: Callable[[], int],
    ) -> None:
        self._market = market
        self._directory = directory
        self._dispatcher = dispatcher
        self._audit = audit
        self._now_ns = now_ns
        self._admission = Admission(market.venue, market.locate)
        self.rates = RateLimits()
        self.refusals: Counter[Reason] = Counter()

    async def order(self, login: Trader, action: str, fields: Fields) -> OrderResult:
        """Enter, revise or cancel an order, and return it as it then stands."""
        with self.noting_refusal(login, action, fields):
            shard, command = self.admit(login, action, fields, new_request())
            (answer,) = await self._dispatcher.ask([shard], command)
        return order_result(self._public(answer, command.trader))

    async def batch(
        self, login: Trader, kind: BatchKind, rows: Sequence[Fields]
    ) -> list[BatchResult]:
        name = new_request()
        with self.noting_refusal(login, f"{kind} batch", {}):
            admitted = [self.admit(login, kind, row, f"{name}/{n}") for n, row in enumerate(rows)]
            shard, batch = batch_of(kind, admitted, name)
            (answer,) = await self._dispatcher.ask([shard], batch)
        reports = self._public(answer, batch.trader)
        return [batch_result(item, reports) for _, item in admitted]

    def _public(self, answer: Answer, trader: str) -> list[Report]:
        """An answer's batch may hold the reports of thousands of other traders' orders."""
        zone = self._market.venue.zone
        return [public_report(found, zone) for found in answer.reports if found.trader == trader]

    async def pull(self, login: Trader, fields: Fields, order_ids: Sequence[str] = ()) -> int:
        with self.noting_refusal(login, "pull", fields):
            answers = await self._dispatcher.ask(
                *self.admit_pull(login, fields, order_ids, new_request())
            )
        return sum(event.count for event, _ in answers if isinstance(event, OrdersPulled))

    def admit(
        self, login: Trader, action: str, fields: Fields, request: str
    ) -> tuple[str, OrderCommand]:
        owner = fields.get("trader") or login.name
        if action == "cancel":
            require_may_pull(login, owner)  # No limit stands between a trader and less risk.
        else:
            require_role(login, TRADING_ROLES)
            if owner != login.name:
                raise Refusal(
                    Reason.NOT_PERMITTED, "Only its own trader enters or revises an order."
                )
            self.rates.spend(login)
        self._dispatcher.check_available()
        if self._admission.venue is not self._market.venue:
            self._admission = Admission(self._market.venue, self._market.locate)
        symbol = fields.get("instrument", "")
        if "-" not in symbol:  # Only then can it be a market reference or a code.
            symbol = self._market.symbol_for(symbol)
        admission, now_ns = self._admission, self._now_ns()
        shard, command = admission.admit_for(
            check_trader(owner), symbol, action, fields, now_ns, request
        )
        if not isinstance(command, CancelOrder):
            target = admission.target(command.instrument)
            if isinstance(command, NewOrder):
                self._keep_to_class(login, command, target)
                if command.customer and not self._dispatcher.uses_envelopes:
                    raise too_soon("A customer's code")
                if command.give_up:
                    self._check_not_retired(member_of(command.give_up))
                if command.price is None or "on_open" in fields:
                    self._mark_for_opening(command, target, fields)
            require_contract(login, target.code)
            require_size(login, command.lots or 0)
            self._dispatcher.check_answering(shard)
        elif owner != login.name:
            self._audit.note(
                "action",
                login.name,
                f"cancel an order of {owner}",
                command.instrument,
                command.order_id,
            )
        return shard, command

    def _check_not_retired(self, carrier: str) -> None:
        if carrier in self._directory.members:  # The shard refuses one that is unknown.
            self._directory.active_member(carrier)

    def _mark_for_opening(self, new: NewOrder, target: Target, fields: Fields) -> None:
        """Some venues take a market order in pre-open only if it is marked as an On-Open order."""
        new.on_open = read_flag(fields, "on_open")
        if new.price is not None:
            if new.on_open:
                raise Refusal(Reason.INVALID, "An On-Open order has no price. Leave it out.")
        elif self._dispatcher.uses_envelopes:  # The last release cannot read the field.
            orders = self._market.venue.contracts[target.code].orders
            new.may_wait = orders.plain_market_in_pre_open

    def _keep_to_class(self, login: Trader, new: NewOrder, target: Target) -> None:
        """Under market making, a login makes the market or brokers (TFX FX Article 8-2)."""
        kind = OrderType.ORDINARY if new.conditions is None else new.conditions.order_type
        if kind is OrderType.MM or kind is OrderType.QUOTE:
            require_role(login, (Role.MARKET_MAKER,))
            return
        if not target.is_quote_driven:
            return
        if login.role is Role.MARKET_MAKER:
            if kind is OrderType.LOSS_CUT:
                require_role(login, (Role.TRADER, Role.MASTER))
            new.conditions = new.conditions or Conditions()
            new.conditions.order_type = OrderType.MM
        elif login.role is Role.MASTER and any(
            trader.member == login.member and trader.role is Role.MARKET_MAKER
            for trader in self._directory.traders.values()
        ):
            cause = f"{login.name} oversees a market maker, so it cannot trade {target.code}."
            raise Refusal(Reason.NOT_PERMITTED, cause)

    def admit_pull(
        self, login: Trader, fields: Fields, order_ids: Sequence[str], request: str
    ) -> tuple[list[str], PullOrders]:
        """`member` pulls a whole member's orders, `trader` one trader's; by default the login's
        own.
        """
        member, trader = fields.get("member", ""), fields.get("trader", "")
        if member and trader:
            raise Refusal(Reason.INVALID, "Give a member or a trader, not both.")
        if member or not trader:
            require_role(login, (Role.MASTER, Role.OPERATOR) if member else TRADING_ROLES)
        owner = check_name(member or trader or login.name, "trader")
        require_may_pull(login, owner)
        (self._directory.member if member else self._directory.trader)(owner)
        self._dispatcher.check_available()
        selection = self._market.selection(fields)
        side = read_side(fields["side"]) if fields.get("side") else None
        ids = [check_name(order_id, "id") for order_id in order_ids]
        self._audit.note(
            "action",
            login.name,
            f"pull orders of {owner}",
            selection.instrument or selection.contract,
        )
        command = PullOrders(
            self._now_ns(), request, login.name, owner, bool(member), selection, side, ids
        )
        return self._market.shards_of(selection), command

    @contextmanager
    def noting_refusal(self, login: Trader, action: str, fields: Fields) -> Iterator[None]:
        """What never reaches a shard is in the audit trail all the same."""
        try:
            yield
        except ShardRefusal:
            raise
        except Refusal as refusal:
            subject = fields.get("instrument", ""), fields.get("id", "")
            self.note_refusal(login, action, refusal, *subject)
            raise

    def note_refusal(
        self, login: Trader, action: str, refusal: Refusal, instrument: str, order_id: str
    ) -> None:
        self.refusals[refusal.reason] += 1
        text = f"{action} refused, {refusal.reason}: {refusal.message}"
        self._audit.note("rejected", login.name, text, instrument, order_id)
