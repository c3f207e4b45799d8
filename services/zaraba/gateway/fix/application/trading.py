"""One FIX connection's trading requests. Each gets exactly one final answer."""

from __future__ import annotations

import secrets
from collections import defaultdict
from collections.abc import Awaitable, Callable
from contextlib import suppress

from zaraba.api import Order, Rejection, Role, Trader
from zaraba.gateway.fix.application import order_fields, trade_reports
from zaraba.gateway.fix.application.execution_reports import (
    REQUEST_PREFIX,
    Tags,
    rejection_message,
    status_tags,
)
from zaraba.gateway.fix.application.lists import list_entries, list_kind, quote_sides
from zaraba.gateway.fix.protocol import msg_types, tags
from zaraba.gateway.fix.protocol.session import Session
from zaraba.gateway.fix.protocol.wire import Message, timestamp
from zaraba.gateway.gateway import Gateway
from zaraba.gateway.orders.batches import batch_of
from zaraba.gateway.orders.parsing import OrderCommand
from zaraba.gateway.shards.dispatch import new_request, unknown_outcome
from zaraba.messages.commands import Command, NewOrder, Ping, ReviseOrder
from zaraba.messages.values import BatchKind, Reason
from zaraba.rulebook.errors import Refusal, unknown_order
from zaraba.rulebook.members import check_name

ORDER_ACTIONS = {
    msg_types.NEW_ORDER_SINGLE: "new",
    msg_types.NEW_ORDER_MULTILEG: "new",
    msg_types.ORDER_CANCEL_REPLACE_REQUEST: "revise",
    msg_types.MULTILEG_ORDER_CANCEL_REPLACE: "revise",
    msg_types.ORDER_CANCEL_REQUEST: "cancel",
}
_APPLICATION_NOT_AVAILABLE = 4
_ALL_ORDERS = "7"
_QUOTE_ACCEPTED, _QUOTE_REJECTED = 0, 5


class Trading:
    def __init__(
        self,
        gateway: Gateway,
        session: Session,
        ticket_for: Callable[[Message], int],
        send_reports: Callable[[], Awaitable[None]],
    ) -> None:
        self._gateway = gateway
        self._session = session
        self._ticket_for = ticket_for
        self._commands: dict[str, list[Command]] = defaultdict(list)
        self._unsent: list[Message] = []
        self._send_reports = send_reports
        # Shards that may still owe an answer, at first to the trader's last connection.
        self._unanswered = set(gateway.market.views)

    async def order(self, login: Trader, message: Message) -> None:
        action = ORDER_ACTIONS[message.type]
        known = None if action == "new" else await self._order_named(login, action, message)
        try:
            shard, command = self._admit(login, action, message, known)
        except Refusal as refusal:
            order_id = message.get(tags.CL_ORD_ID if action == "new" else tags.ORIG_CL_ORD_ID)
            self._gateway.order_entry.note_refusal(
                login, action, refusal, message.get(tags.SYMBOL), order_id
            )
            await self._refuse(login, action, message, known, refusal)
            return
        command.ticket = self._ticket_for(message)
        self._queue(message, [shard], command)

    async def order_list(self, login: Trader, message: Message) -> None:
        """Each entry is answered as it would be alone."""
        asked = message.get(tags.LIST_EXEC_INST).lower()
        action = asked if asked in ("revise", "cancel") else "new"
        entries = [(e, await self._order_named(login, action, e)) for e in list_entries(message)]
        try:
            with self._gateway.order_entry.noting_refusal(
                login, "batch", {"id": message.get(tags.LIST_ID)}
            ):
                kind = list_kind(message)
                admitted = [self._admit(login, action, *entry) for entry in entries]
                shard, batch = batch_of(kind, admitted, "")
        except Refusal as refusal:
            for entry, known in entries or [(message, None)]:
                await self._refuse(login, action, entry, known, refusal)
            return
        batch.ticket = self._ticket_for(message)
        self._queue(message, [shard], batch)

    async def mass_quote(self, login: Trader, message: Message) -> None:
        order_entry, kind = self._gateway.order_entry, BatchKind.QUOTE
        try:
            with order_entry.noting_refusal(
                login, "quote batch", {"id": message.get(tags.QUOTE_ID)}
            ):
                sides = quote_sides(message)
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
        batch.ticket = self._ticket_for(message)
        self._queue(message, [shard], batch)

    async def mass_cancel(self, login: Trader, message: Message) -> None:
        order_entry = self._gateway.order_entry
        try:
            with order_entry.noting_refusal(login, "pull", {}):
                fields = _mass_selection(message, message.get(tags.MASS_CANCEL_REQUEST_TYPE))
                fields["member"] = login.member if login.role is Role.MASTER else ""
                shards, command = order_entry.admit_pull(login, fields, [], "")
        except Refusal as refusal:
            reason = 1 if refusal.reason is Reason.UNKNOWN_INSTRUMENT else 99
            self._report_mass_cancel(
                message,
                [
                    (tags.MASS_CANCEL_RESPONSE, 0),
                    (tags.MASS_CANCEL_REJECT_REASON, reason),
                    (tags.TEXT, f"{refusal.reason}: {refusal.message}"),
                ],
            )
            return
        command.ticket = self._ticket_for(message)
        self._queue(message, shards, command)

    async def status(self, login: Trader, message: Message) -> None:
        await self._catch_up()
        order_id = message.get(tags.CL_ORD_ID)
        order = self._live_order(login, order_id, message.get(tags.SYMBOL))
        order = order or await self._gateway.audit.ended_order(login.name, order_id)
        body = (
            status_tags(order)
            if order
            else self._no_status(message, unknown_order(login.name, order_id))
        )
        self._session.send(
            msg_types.EXECUTION_REPORT,
            [*body, (tags.ORD_STATUS_REQ_ID, message.get(tags.ORD_STATUS_REQ_ID))],
        )

    async def mass_status(self, login: Trader, message: Message) -> None:
        await self._catch_up()
        market = self._gateway.market
        try:
            self._gateway.order_entry.rates.spend(login)
            selection = market.selection(
                _mass_selection(message, message.get(tags.MASS_STATUS_REQ_TYPE))
            )
            answers = [
                status_tags(order)
                for order in market.live_orders(self._gateway.scope(login), selection)
            ]
            none = Refusal(Reason.UNKNOWN_ORDER, "There are no resting orders.")
        except Refusal as refusal:
            answers, none = [], refusal
        for number, body in enumerate(answers or [self._no_status(message, none)], 1):
            last = "Y" if number >= len(answers) else "N"
            self._session.send(
                msg_types.EXECUTION_REPORT,
                [
                    *body,
                    (tags.MASS_STATUS_REQ_ID, message.get(tags.MASS_STATUS_REQ_ID)),
                    (tags.TOT_NUM_REPORTS, len(answers)),
                    (tags.LAST_RPT_REQUESTED, last),
                ],
            )

    async def send_commands(self) -> None:
        """Make the commands in hand durable. The shards' reports answer the orders among them."""
        commands, messages = self._commands, self._unsent
        self._commands, self._unsent = defaultdict(list), []
        if not messages:
            return
        try:
            await self._gateway.dispatcher.send(commands)
        except Refusal as refusal:
            self._refuse_as_unknown(messages, refusal)
            return
        for message in messages:
            if message.type == msg_types.ORDER_MASS_CANCEL_REQUEST:
                self._report_mass_cancel(
                    message,
                    [(tags.MASS_CANCEL_RESPONSE, message.get(tags.MASS_CANCEL_REQUEST_TYPE))],
                )
            elif message.type == msg_types.MASS_QUOTE:
                self._session.send(
                    msg_types.MASS_QUOTE_ACKNOWLEDGEMENT,
                    [
                        (tags.QUOTE_ID, message.get(tags.QUOTE_ID)),
                        (tags.QUOTE_STATUS, _QUOTE_ACCEPTED),
                    ],
                )

    async def trade_report(self, login: Trader, message: Message) -> None:
        """A block trade or a give-up, or the answer to one."""
        await self._catch_up()
        try:
            outcome = (
                True,
                await self._gateway.operations.act(login, *trade_reports.read_request(message)),
            )
        except Refusal as refusal:
            outcome = False, f"{refusal.reason}: {refusal.message}"
        self._session.send(
            msg_types.TRADE_CAPTURE_REPORT_ACK, trade_reports.acknowledgement(message, *outcome)
        )

    async def _catch_up(self) -> bool:
        """Let the trader's earlier requests be answered, and say whether they all have been."""
        await self.send_commands()
        dispatcher = self._gateway.dispatcher
        if shards := sorted(self._unanswered - dispatcher.silent):
            with suppress(Refusal):
                await dispatcher.ask(shards, Ping(0, new_request()))
                self._unanswered.difference_update(shards)
            await self._send_reports()
        return not self._unanswered

    def _refuse_as_unknown(self, messages: list[Message], refusal: Refusal) -> None:
        for message in messages:
            text = f"{refusal.reason}: {refusal.message}"
            name = (
                message.get(tags.LIST_ID)
                or message.get(tags.QUOTE_ID)
                or message.get(tags.CL_ORD_ID)
            )
            self._session.refuse(message, _APPLICATION_NOT_AVAILABLE, text, name)

    async def _order_named(self, login: Trader, action: str, message: Message) -> Order | None:
        if action == "new":
            return None
        names = message.get(tags.ORIG_CL_ORD_ID), message.get(tags.SYMBOL)
        known = self._live_order(login, *names)
        if known is None and (action == "revise" or message.get(tags.SYMBOL) in ("", "[N/A]")):
            await self._catch_up()
            known = self._live_order(login, *names)
        return known

    def _admit(
        self, login: Trader, action: str, message: Message, known: Order | None
    ) -> tuple[str, OrderCommand]:
        request_id, venue = (
            check_name(message.get(tags.CL_ORD_ID), "ClOrdID"),
            self._gateway.market.venue,
        )
        if action == "new":
            fields = order_fields.new_order_fields(message, venue)
        elif action == "revise":
            fields = order_fields.revision_fields(message, known, venue)
        else:
            fields = {
                "id": message.get(tags.ORIG_CL_ORD_ID),
                "instrument": message.get(tags.SYMBOL),
            }
        if action != "new" and fields["instrument"] == "[N/A]":
            fields["instrument"] = ""
        shard, command = self._gateway.order_entry.admit(
            login, action, fields, REQUEST_PREFIX + request_id
        )
        if isinstance(command, NewOrder):
            command.on_open = message.get(tags.TIME_IN_FORCE) == "2"
        elif isinstance(command, ReviseOrder):
            command.lots_are_total, command.new_id = True, request_id
        return shard, command

    async def _refuse(
        self, login: Trader, action: str, message: Message, known: Order | None, refusal: Refusal
    ) -> None:
        # A resent request may have reached its shard before the last gateway died.
        is_resent = message.get(tags.POSS_DUP_FLAG) == "Y"
        if is_resent and not await self._catch_up():
            self._refuse_as_unknown([message], unknown_outcome("It may have been sent before"))
        elif not (is_resent and await self._was_answered(login, message)):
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

    def _queue(self, message: Message, shards: list[str], command: Command) -> None:
        self._unsent.append(message)
        self._unanswered.update(shards)
        for shard in shards:
            self._commands[shard].append(command)

    async def _was_answered(self, login: Trader, message: Message) -> bool:
        ids, request = (
            [message.get(tags.CL_ORD_ID), message.get(tags.ORIG_CL_ORD_ID)],
            REQUEST_PREFIX + message.get(tags.CL_ORD_ID),
        )
        return await self._gateway.audit.has_answer(login.name, ids, request)

    def _live_order(self, login: Trader, order_id: str, symbol: str) -> Order | None:
        orders = self._gateway.market.find_orders(login.name, order_id)
        return min(orders, key=lambda order: order.instrument != symbol, default=None)

    def _no_status(self, message: Message, refusal: Refusal) -> Tags:
        side = order_fields.SIDES.get(message.get(tags.SIDE))
        why = Rejection(
            "status",
            message.get(tags.CL_ORD_ID),
            message.get(tags.SYMBOL),
            side,
            refusal.reason,
            refusal.message,
        )
        return rejection_message(
            why, message.get(tags.CL_ORD_ID), None, "0", self._gateway.now_ns()
        )[1]

    def _report_mass_cancel(self, message: Message, outcome: Tags) -> None:
        asked = [
            (tags.CL_ORD_ID, message.get(tags.CL_ORD_ID)),
            (tags.ORDER_ID, f"pull.{secrets.token_hex(8)}"),
            (tags.MASS_CANCEL_REQUEST_TYPE, message.get(tags.MASS_CANCEL_REQUEST_TYPE)),
        ]
        self._session.send(
            msg_types.ORDER_MASS_CANCEL_REPORT,
            [*asked, *outcome, (tags.TRANSACT_TIME, timestamp(self._gateway.now_ns()))],
        )


def _mass_selection(message: Message, kind: str) -> dict[str, str]:
    fields = order_fields.selection_fields(dict(message.fields))
    if kind == _ALL_ORDERS:
        return {"side": fields["side"]}
    if kind != "1" or not fields["instrument"]:
        raise Refusal(
            Reason.UNSUPPORTED, "Ask for all orders (7), or for a security (1) with Symbol(55)."
        )
    return fields
