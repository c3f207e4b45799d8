"""One FIX connection's trading requests. Each gets exactly one final answer."""

from __future__ import annotations

import asyncio
import secrets
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Final

from zaraba.api import Rejection, Role, Trader
from zaraba.gateway.fix.application import order_fields, trade_reports
from zaraba.gateway.fix.application.execution_reports import (
    REQUEST_PREFIX,
    Tags,
    rejection_message,
    send_status,
)
from zaraba.gateway.fix.application.in_flight import InFlight
from zaraba.gateway.fix.application.lists import list_entries, list_kind, quote_sides
from zaraba.gateway.fix.protocol import msg_types, tags
from zaraba.gateway.fix.protocol.message import Message
from zaraba.gateway.fix.protocol.session import Session
from zaraba.gateway.gateway import Gateway
from zaraba.gateway.orders.batches import batch_of
from zaraba.gateway.orders.parsing import OrderCommand
from zaraba.gateway.shards.dispatch import new_request, unknown_outcome
from zaraba.messages.commands import NewOrder, Ping, ReviseOrder
from zaraba.messages.values import BatchKind, Reason
from zaraba.order_reports.conversion import order_record
from zaraba.order_reports.records import OrderRecord
from zaraba.rulebook.errors import Refusal, unknown_order
from zaraba.rulebook.members import check_name

ORDER_ACTIONS: Final = {
    msg_types.NEW_ORDER_SINGLE: "new",
    msg_types.NEW_ORDER_MULTILEG: "new",
    msg_types.ORDER_CANCEL_REPLACE_REQUEST: "revise",
    msg_types.MULTILEG_ORDER_CANCEL_REPLACE: "revise",
    msg_types.ORDER_CANCEL_REQUEST: "cancel",
}
_ALL_ORDERS = "7"
_ORDERS_IN_TURN: Final = 1_000
_QUOTE_REJECTED = 5


class Trading:
    def __init__(
        self,
        gateway: Gateway,
        session: Session,
        in_flight: InFlight,
        send_reports: Callable[[], Awaitable[None]],
    ) -> None:
        self._gateway = gateway
        self._order_entry = gateway.order_entry
        self._market = gateway.market
        self._session = session
        self._in_flight = in_flight
        self._send_reports = send_reports

    def order(self, login: Trader, action: str, message: Message) -> Awaitable[None] | None:
        """Carry out an order request. In the rare case that this must wait, return the rest."""
        known = None if action == "new" else self._live_order(login, message)
        if known is None and _needs_its_order(action, message):
            return self._order_after_catching_up(login, action, message)
        return self._order(login, action, message, known)

    async def _order_after_catching_up(self, login: Trader, action: str, message: Message) -> None:
        await self._catch_up()
        if rest := self._order(login, action, message, self._live_order(login, message)):
            await rest

    def _order(
        self, login: Trader, action: str, message: Message, known: OrderRecord | None
    ) -> Awaitable[None] | None:
        try:
            shard, command = self._admit(login, action, message, known)
        except Refusal as refusal:
            order_id = message.get(tags.CL_ORD_ID if action == "new" else tags.ORIG_CL_ORD_ID)
            symbol = message.get(tags.SYMBOL)
            self._order_entry.note_refusal(login, action, refusal, symbol, order_id)
            return self._refuse(login, action, message, known, refusal)
        command.ticket = self._in_flight.ticket_for(message)
        self._in_flight.add(message, [shard], command)
        return None

    async def order_list(self, login: Trader, message: Message) -> None:
        """Each entry is answered as it would be alone."""
        asked = message.get(tags.LIST_EXEC_INST).lower()
        action = asked if asked in ("revise", "cancel") else "new"
        entries = [(e, await self._order_named(login, action, e)) for e in list_entries(message)]
        try:
            with self._order_entry.noting_refusal(
                login, "batch", {"id": message.get(tags.LIST_ID)}
            ):
                kind = list_kind(message)
                admitted = [self._admit(login, action, *entry) for entry in entries]
                shard, batch = batch_of(kind, admitted, "")
        except Refusal as refusal:
            for entry, known in entries or [(message, None)]:
                await self._refuse(login, action, entry, known, refusal)
            return
        batch.ticket = self._in_flight.ticket_for(message)
        self._in_flight.add(message, [shard], batch)

    async def mass_quote(self, login: Trader, message: Message) -> None:
        order_entry, kind = self._order_entry, BatchKind.QUOTE
        try:
            with order_entry.noting_refusal(
                login, "quote batch", {"id": message.get(tags.QUOTE_ID)}
            ):
                sides = [self._as_shards_can(side) for side in quote_sides(message)]
                admitted = [
                    order_entry.admit(login, kind, s, REQUEST_PREFIX + s["id"]) for s in sides
                ]
                shard, batch = batch_of(kind, admitted, "")
        except Refusal as refusal:
            why = (
                (tags.QUOTE_REJECT_REASON, 99),
                (tags.TEXT, f"{refusal.reason}: {refusal.message}"),
            )
            self._session.send(
                msg_types.MASS_QUOTE_ACKNOWLEDGEMENT,
                [
                    (tags.QUOTE_ID, message.get(tags.QUOTE_ID)),
                    (tags.QUOTE_STATUS, _QUOTE_REJECTED),
                    *why,
                ],
            )
            return
        batch.ticket = self._in_flight.ticket_for(message)
        self._in_flight.add(message, [shard], batch)

    async def mass_cancel(self, login: Trader, message: Message) -> None:
        order_entry = self._order_entry
        try:
            with order_entry.noting_refusal(login, "pull", {}):
                fields = _mass_selection(message, message.get(tags.MASS_CANCEL_REQUEST_TYPE))
                fields["member"] = login.member if login.role is Role.MASTER else ""
                shards, command = order_entry.admit_pull(login, fields, [], "")
        except Refusal as refusal:
            reason = 1 if refusal.reason is Reason.UNKNOWN_INSTRUMENT else 99
            self._in_flight.report_mass_cancel(
                message,
                [
                    (tags.MASS_CANCEL_RESPONSE, 0),
                    (tags.MASS_CANCEL_REJECT_REASON, reason),
                    (tags.TEXT, f"{refusal.reason}: {refusal.message}"),
                ],
            )
            return
        command.ticket = self._in_flight.ticket_for(message)
        self._in_flight.add(message, shards, command)

    async def status(self, login: Trader, message: Message) -> None:
        await self._catch_up()
        order_id = message.get(tags.CL_ORD_ID)
        asked: Tags = [(tags.ORD_STATUS_REQ_ID, message.get(tags.ORD_STATUS_REQ_ID))]
        order = self._live_order(login, message, tags.CL_ORD_ID)
        try:
            if order is None:
                ended = await self._gateway.audit.ended_order(login.name, order_id)
                if ended is None:
                    raise unknown_order(login.name, order_id)
                order = order_record(ended)
        except Refusal as refusal:
            self._send_no_status(message, refusal, asked)
        else:
            send_status(self._session, order, asked)

    async def mass_status(self, login: Trader, message: Message) -> None:
        await self._catch_up()
        try:
            self._order_entry.rates.spend(login)
            fields = _mass_selection(message, message.get(tags.MASS_STATUS_REQ_TYPE))
            scope = self._gateway.scope(login)
            orders = self._market.live_orders(scope, self._market.selection(fields))
            if not orders:
                raise Refusal(Reason.UNKNOWN_ORDER, "There are no resting orders.")
        except Refusal as refusal:
            self._send_no_status(message, refusal, _place_in_answer(message, 0, 0))
            return
        for number, order in enumerate(orders, 1):
            send_status(self._session, order, _place_in_answer(message, number, len(orders)))
            if number % _ORDERS_IN_TURN == 0:
                await asyncio.sleep(0)  # Other traders are waiting.

    async def trade_report(self, login: Trader, message: Message) -> None:
        """A block trade or a give-up, or the answer to one."""
        await self._catch_up()
        try:
            action, fields = trade_reports.read_request(message)
            outcome = (
                True,
                await self._gateway.operations.act(login, action, self._as_shards_can(fields)),
            )
        except Refusal as refusal:
            outcome = False, f"{refusal.reason}: {refusal.message}"
        self._session.send(
            msg_types.TRADE_CAPTURE_REPORT_ACK, trade_reports.acknowledgement(message, *outcome)
        )

    async def _catch_up(self) -> bool:
        """Let the trader's earlier requests be answered, and say whether they all have been."""
        await self._in_flight.settle()
        dispatcher, unanswered = self._gateway.dispatcher, self._in_flight.unanswered
        if shards := sorted(unanswered - dispatcher.silent):
            with suppress(Refusal):
                await dispatcher.ask(shards, Ping(0, new_request()))
                unanswered.difference_update(shards)
            await self._send_reports()
        return not unanswered

    async def _order_named(
        self, login: Trader, action: str, message: Message
    ) -> OrderRecord | None:
        known = None if action == "new" else self._live_order(login, message)
        if known is None and _needs_its_order(action, message):
            await self._catch_up()
            known = self._live_order(login, message)
        return known

    def _admit(
        self, login: Trader, action: str, message: Message, known: OrderRecord | None
    ) -> tuple[str, OrderCommand]:
        request_id, venue = (
            check_name(message.get(tags.CL_ORD_ID), "ClOrdID"),
            self._market.venue,
        )
        if action == "new":
            fields = self._as_shards_can(order_fields.new_order_fields(message, venue))
        elif action == "revise":
            fields = order_fields.revision_fields(message, known, venue)
        else:
            fields = {
                "id": message.get(tags.ORIG_CL_ORD_ID),
                "instrument": message.get(tags.SYMBOL),
            }
        if action != "new" and fields["instrument"] == "[N/A]":
            fields["instrument"] = ""
        shard, command = self._order_entry.admit(login, action, fields, REQUEST_PREFIX + request_id)
        if isinstance(command, NewOrder):
            command.on_open = message.get(tags.TIME_IN_FORCE) == "2"
        elif isinstance(command, ReviseOrder):
            command.lots_are_total, command.new_id = True, request_id
        return shard, command

    def _as_shards_can(self, fields: dict[str, str]) -> dict[str, str]:
        """Until an upgrade is finished, Account(1) goes to the omnibus account, as it used to."""
        if self._gateway.dispatcher.uses_envelopes:
            return fields
        return {name: value for name, value in fields.items() if name != "customer"}

    async def _refuse(
        self,
        login: Trader,
        action: str,
        message: Message,
        known: OrderRecord | None,
        refusal: Refusal,
    ) -> None:
        # A resent request may have reached its shard before the last gateway died.
        is_resent = message.get(tags.POSS_DUP_FLAG) == "Y"
        was_answered = await self._was_answered(login, message) if is_resent else False
        if was_answered is None:
            unknown = unknown_outcome("It may have been sent before")
            self._in_flight.refuse_as_unknown(message, unknown)
        elif not was_answered:
            names = (
                action,
                message.get(tags.CL_ORD_ID if action == "new" else tags.ORIG_CL_ORD_ID),
                message.get(tags.SYMBOL),
            )
            side = order_fields.SIDES.get(message.get(tags.SIDE))
            why = Rejection(*names, side, refusal.reason, refusal.message)
            exec_id, now_ns = f"refused.{secrets.token_hex(8)}", self._gateway.now_ns()
            self._session.send(
                *rejection_message(why, message.get(tags.CL_ORD_ID), known, exec_id, now_ns)
            )

    async def _was_answered(self, login: Trader, message: Message) -> bool | None:
        """Return None if that cannot be known just now."""
        ids, request = (
            [message.get(tags.CL_ORD_ID), message.get(tags.ORIG_CL_ORD_ID)],
            REQUEST_PREFIX + message.get(tags.CL_ORD_ID),
        )
        with suppress(Refusal):
            if await self._catch_up():
                return await self._gateway.audit.has_answer(login.name, ids, request)
        return None

    def _live_order(
        self, login: Trader, message: Message, tag: int = tags.ORIG_CL_ORD_ID
    ) -> OrderRecord | None:
        orders = self._market.find_records(login.name, message.get(tag))
        for order in orders:
            if order.instrument == message.get(tags.SYMBOL):
                return order
        return orders[0] if orders else None

    def _send_no_status(self, message: Message, refusal: Refusal, more: Tags) -> None:
        order_id, side = message.get(tags.CL_ORD_ID), order_fields.SIDES.get(message.get(tags.SIDE))
        symbol = message.get(tags.SYMBOL)
        why = Rejection("status", order_id, symbol, side, refusal.reason, refusal.message)
        kind, fields = rejection_message(why, order_id, None, "0", self._gateway.now_ns())
        self._session.send(kind, [*fields, *more])


def _needs_its_order(action: str, message: Message) -> bool:
    """Say whether a request cannot be read without the order that it names."""
    return action == "revise" or (action == "cancel" and message.get(tags.SYMBOL) in ("", "[N/A]"))


def _place_in_answer(request: Message, number: int, count: int) -> Tags:
    return [
        (tags.MASS_STATUS_REQ_ID, request.get(tags.MASS_STATUS_REQ_ID)),
        (tags.TOT_NUM_REPORTS, count),
        (tags.LAST_RPT_REQUESTED, "Y" if number == count else "N"),
    ]


def _mass_selection(message: Message, kind: str) -> dict[str, str]:
    fields = order_fields.selection_fields(dict(message.fields))
    if kind == _ALL_ORDERS:
        return {"side": fields["side"]}
    if kind != "1" or not fields["instrument"]:
        raise Refusal(
            Reason.UNSUPPORTED, "Ask for all orders (7), or for a security (1) with Symbol(55)."
        )
    return fields
