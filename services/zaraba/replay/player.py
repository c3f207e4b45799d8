"""Play a file's rows into the exchange, parsing each as the gateway parses a request."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from zaraba.files.forms import Forms
from zaraba.files.links import read_link_file
from zaraba.files.scenarios import read_scenario_file
from zaraba.files.venues import load_rulebook, shipped_venues
from zaraba.gateway.actions.authority import as_replayed
from zaraba.gateway.actions.catalogue import ACTIONS
from zaraba.gateway.actions.link import link_command
from zaraba.gateway.actions.request import Request
from zaraba.gateway.actions.routing import (
    ASKED_OF_ANY_SHARD,
    answer_to,
    is_standing,
    request_ids,
    restated,
    route,
)
from zaraba.gateway.actions.scenarios import scenario_command
from zaraba.gateway.actions.standing import with_entry
from zaraba.gateway.orders.batches import batch_of
from zaraba.gateway.orders.fields import Fields, required
from zaraba.gateway.orders.parsing import ORDER_ACTIONS, Admission, OrderCommand
from zaraba.messages.commands import Command, RequestIntradayPrices
from zaraba.messages.events import ActionApplied, Event, Rejected
from zaraba.messages.values import BatchKind, Reason
from zaraba.replay.exchange import ReplayExchange
from zaraba.replay.results import WEIGHED, Rejects
from zaraba.replay.rows import Row, check_agreeing, check_used
from zaraba.rulebook.calendar.business_days import Rulebook
from zaraba.rulebook.errors import InputError, Refusal, quoted, suggestion
from zaraba.rulebook.members import MAX_NAME_LENGTH
from zaraba.rulebook.settings.venue import Venue, check_change

BATCH_ROWS = 5_000
_BATCH_ACTIONS = [kind.value for kind in BatchKind]
# The refusal of an unknown action lists these in this order, and then any others in the catalogue.
_LISTED_FIRST = (
    "clock venue link reference halt resume suspend reinstate limit base lead holiday hours "
    "intraday create_strategy request_quote final override register give_up accept decline "
    "block approve_block refuse_block stop_blocks allow_blocks challenge invalidate uphold "
    "correct offset exercise collateral swap tender deliver "
)
_ACTIONS = tuple(dict.fromkeys([*_BATCH_ACTIONS, *_LISTED_FIRST.split(), *ACTIONS, "scenarios"]))
# After any other action, timers may have moved or a service may answer the shard.
_WITHOUT_FEEDBACK = ("reference", "limit", "base", "register", "create_strategy", "request_quote")
_WITH_LEGS = [name for name, action in ACTIONS.items() if action.has_legs]
_OF_ACCOUNTS = [name for name, action in ACTIONS.items() if action.sets_account]
_WEIGHED = frozenset([*ASKED_OF_ANY_SHARD, *_OF_ACCOUNTS, "port"])


class Player:
    def __init__(
        self,
        exchange: ReplayExchange,
        rulebook: Rulebook,
        refused: Rejects,
        home: Path,
        forms: Forms,
    ) -> None:
        self._exchange = exchange
        self._rulebook = rulebook
        self._admission = Admission(rulebook.venue, exchange.locate)
        self._refused = refused
        self._home = home  # Files that rows name are looked for in this folder.
        self._forms = forms._replace(sheet=None)
        self._standing: list[tuple[str, Fields]] = []
        self.rows = 0
        self.first_ns = self.last_ns = 0

    @property
    def venue(self) -> Venue:
        return self._rulebook.venue

    async def play(self, rows: Iterable[Row], progress: Callable[[int], None]) -> None:
        exchange, settle_at = self._exchange, BATCH_ROWS
        for row, rest in _transactions(rows):
            if not self.rows:
                self.first_ns = row.time_ns
                await exchange.load(self._rulebook, row.time_ns)
            if row.time_ns >= exchange.next_timer_ns:
                await exchange.advance(row.time_ns)
            self.rows += 1 if rest is None else 1 + len(rest)
            self.last_ns = row.time_ns
            try:
                if row.action not in ORDER_ACTIONS and (rest is None or row.action in _WITH_LEGS):
                    await self._operate(row, rest or [])
                elif not self._enter(row, rest, may_wait=True):
                    await exchange.settle()
                    self._enter(row, rest, may_wait=False)
            except Refusal as refusal:
                for refused in (row, *(rest or ())):
                    self._refuse(refused, refusal)
            if self.rows >= settle_at:
                settle_at = self.rows + BATCH_ROWS
                await exchange.settle()
                self._refused.flush()
                progress(self.rows)
        if self.rows:
            for shard in self._rulebook.venue.shards:
                exchange.send(shard, RequestIntradayPrices(time_ns=self.last_ns, request=""))
            await exchange.settle()

    def _enter(self, row: Row, rest: list[Row] | None, may_wait: bool) -> bool:
        """Send an order or a batch to its shard, and return whether it was sent.

        With `may_wait`, an id that seems live in two places gives False, since only the shards'
        answers to earlier rows can tell which is meant.
        """
        try:
            shard, command = self._admit(row) if rest is None else self._admit_batch([row, *rest])
        except Refusal as refusal:
            if may_wait and refusal.reason is Reason.AMBIGUOUS_ORDER:
                return False
            raise
        self._exchange.send(shard, command)
        return True

    def _admit(self, row: Row) -> tuple[str, OrderCommand]:
        return self._admission.admit(row.action, row.fields, row.time_ns, str(row.line))

    def _admit_batch(self, rows: list[Row]) -> tuple[str, Command]:
        return batch_of(BatchKind(rows[0].action), [self._admit(row) for row in rows], "")

    async def _operate(self, row: Row, legs: list[Row]) -> None:
        if row.action == "clock":
            return
        if row.action == "venue":
            await self._change_venue(row)
            return
        check_used(row)
        for leg in legs:
            check_used(leg)
            check_agreeing(row, leg)
        if row.action in ACTIONS:
            row.fields = as_replayed(row.action, row.fields, self.venue)
        # A marked name brings the answers back here to be weighed, instead of to the rejects.
        is_weighed = bool(legs) or row.action in _WEIGHED
        name = f"{WEIGHED}{row.line}" if is_weighed else str(row.line)
        shards, command, ids = self._build(row, legs, name)

        async def ask(asked: list[str], question: Command) -> list[Event]:
            await self._send(asked, [*ids, question])
            await self._exchange.settle()
            return self._exchange.take_answers(asked, name)

        if is_weighed:
            answer = await answer_to(row.action, shards, command, ask)
            if isinstance(answer, Rejected):
                raise Refusal(answer.reason, answer.message)
            if row.action in _OF_ACCOUNTS and isinstance(answer, ActionApplied):
                kept = with_entry(self._standing, row.action, row.fields, answer.is_repeat)
                self._standing = list(kept)
            return
        if is_standing(row.action, row.fields):
            self._note_standing(row)
        await self._send(shards, [*ids, command])
        if row.action not in _WITHOUT_FEEDBACK:
            await self._exchange.settle()

    def _build(
        self, row: Row, legs: list[Row], name: str
    ) -> tuple[list[str], Command, list[Command]]:
        """Return an action's shards, its command, and the request id that goes before it."""
        names_file = row.action in ("link", "scenarios")
        if not names_file and row.action not in ACTIONS:
            cause = f"The action {quoted(row.action)} is not offered."
            raise Refusal(Reason.UNSUPPORTED, f"{cause} {suggestion(row.action, _ACTIONS)}")
        more = self._file_rows(row) if names_file else [leg.fields for leg in legs]
        request = Request(self.venue, row.fields, row.time_ns, name, more)
        if row.action == "link":
            shards, command = link_command(self.venue, more, row.time_ns, name)
        elif row.action == "scenarios":
            shards, command = scenario_command(request)
        else:
            shards, command = route(row.action, request)
        return shards, command, request_ids(row.action, request, row.fields.get("trader", ""))

    async def _send(self, shards: list[str], commands: list[Command]) -> None:
        if len(commands) > 1:  # A long record is split, which could part an id from its action.
            await self._exchange.settle()
        for shard in shards:
            for command in commands:
                self._exchange.send(shard, command)

    def _note_standing(self, row: Row) -> None:
        """Keep an action for shards that start later, unless it is a retry."""

        def key(fields: Fields) -> object:
            return fields.get("trader"), fields.get("request_id")

        is_retry = "request_id" in row.fields and any(
            key(fields) == key(row.fields) for _, fields in self._standing
        )
        if not is_retry:
            self._standing.append((row.action, row.fields))

    def _file_rows(self, row: Row) -> list[dict[str, str]]:
        path = self._home / required(row.fields, "value")
        try:
            if row.action == "link":
                return read_link_file(path, self._forms)
            return read_scenario_file(path, self._forms)
        except InputError as error:
            raise Refusal(Reason.INVALID, str(error)) from None

    async def _change_venue(self, row: Row) -> None:
        name = required(row.fields, "value")
        try:
            rulebook = load_rulebook(name if name in shipped_venues() else str(self._home / name))
        except InputError as error:
            raise Refusal(Reason.INVALID, str(error)) from None
        check_change(self._rulebook.venue, rulebook.venue)
        self._rulebook = rulebook
        self._admission = Admission(rulebook.venue, self._exchange.locate)
        # A new shard has missed what the operator told the whole market.
        for shard in await self._exchange.load(rulebook, row.time_ns):
            for command in restated(rulebook.venue, self._standing, row.time_ns):
                self._exchange.send(shard, command)
        await self._exchange.settle()

    def _refuse(self, row: Row, refusal: Refusal) -> None:
        trader, order_id = (row.fields.get(key, "")[:MAX_NAME_LENGTH] for key in ("trader", "id"))
        self._refused.note(
            Rejected(
                time_ns=row.time_ns,
                request=str(row.line),
                trader=trader,
                order_id=order_id,
                reason=refusal.reason,
                message=refusal.message,
            )
        )


def _transactions(rows: Iterable[Row]) -> Iterator[tuple[Row, list[Row] | None]]:
    """Group rows into transactions, each a first row with the rest of its batch, or with None.

    A batch is a run of rows that share their time, action, trader and batch name.
    """

    def batch_name(row: Row) -> object:
        return row.time_ns, row.action, row.fields.get("trader"), row.fields.get("batch")

    held: list[Row] = []
    for row in rows:
        if held and (batch_name(row) != batch_name(held[0]) or not row.fields.get("batch")):
            yield held[0], held[1:]
            held = []
        if row.fields.get("batch"):
            is_batched = row.action in _BATCH_ACTIONS or row.action in _WITH_LEGS
        else:
            is_batched = row.action not in ORDER_ACTIONS and row.action in _BATCH_ACTIONS
        if is_batched:
            held.append(row)
        else:
            yield row, None
    if held:
        yield held[0], held[1:]
