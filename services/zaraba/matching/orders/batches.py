"""Carry out several requests in one transaction (TFX overview of 2012, 5.4.2 to 5.4.4)."""

from __future__ import annotations

from zaraba.books.book import Order, sign_of
from zaraba.matching.execution.dry_run import would_fill
from zaraba.matching.orders import entry
from zaraba.matching.orders.placing import trade_and_rest
from zaraba.matching.orders.validation import require_feature
from zaraba.matching.rejects import rejection
from zaraba.matching.risk.credit import Change, check_credit
from zaraba.matching.sessions.listing import find_market
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import Batch, CancelOrder, NewOrder, ReviseOrder
from zaraba.messages.events import ActionApplied
from zaraba.messages.values import BatchKind, CancelCause, OrderType, Phase, Reason, TimeInForce
from zaraba.rulebook.accounts import traded_for
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.instruments.definitions import contract_code, is_strategy

Item = NewOrder | ReviseOrder | CancelOrder


def apply_batch(shard: Shard, batch: Batch) -> None:
    """Carry out a batch, in which each request is accepted or refused by itself.

    A fault in the batch as a whole refuses every request in it.
    """
    if shard.is_repeat(batch.trader, batch.ticket):
        return
    items: list[Item] = [*batch.orders, *batch.revisions, *batch.cancels]
    try:
        _check_batch(shard, batch, items)
    except Refusal as refusal:
        shard.events += [rejection(shard, command, refusal) for command in (batch, *items)]
        return
    taken = f"The batch of {len(items)} is taken."
    shard.events.append(
        ActionApplied(time_ns=shard.time_ns, request=batch.request, description=taken)
    )
    if batch.kind is BatchKind.CONTINGENT:
        _trade_all_or_none(shard, batch.orders)
        return
    if batch.kind is BatchKind.QUOTE:
        items = [*_withdraw_quotes(shard, batch.orders)]
    elif batch.kind is BatchKind.REVISE:
        items.sort(key=lambda item: _improves(shard, item))
    named = (_live(shard, item) for item in items if isinstance(item, ReviseOrder))
    own = [order for order in named if order is not None]
    for item in items:
        try:
            _apply_item(shard, item, own)
        except Refusal as refusal:
            shard.events.append(rejection(shard, item, refusal))


def _check_batch(shard: Shard, batch: Batch, items: list[Item]) -> None:
    kind = batch.kind
    lists = {BatchKind.REVISE: len(batch.revisions), BatchKind.CANCEL: len(batch.cancels)}
    used = lists.get(kind, len(batch.orders))
    if not items or len(items) != used or any(i.trader != batch.trader for i in items):
        raise Refusal(Reason.INVALID, "A batch holds one trader's requests, all of its own kind.")
    codes = sorted({contract_code(item.instrument) for item in items})
    if len(codes) > 1 and kind is not BatchKind.CONTINGENT:
        raise Refusal(Reason.INVALID, f"A batch is in one contract, and this has {len(codes)}.")
    count = len({item.instrument for item in items}) if kind is BatchKind.QUOTE else len(items)
    for market in (find_market(shard, code) for code in codes):
        require_feature(market, "mm" if kind is BatchKind.QUOTE else "batch")
        if count > (most := getattr(market.contract.batches, kind.value)):
            cause = f"A {kind} batch in {market.code} holds at most {most}, and this has {count}."
            raise Refusal(Reason.QUANTITY, cause)
    if kind is BatchKind.QUOTE:
        _check_quotes(shard, market, batch)
    elif kind is BatchKind.CONTINGENT:
        _check_components(shard, batch.orders)
    elif kind is not BatchKind.CANCEL and not all(_is_outright_limit(shard, i) for i in items):
        raise Refusal(Reason.UNSUPPORTED, f"A {kind} batch holds only outright limit orders.")


def _is_outright_limit(shard: Shard, item: Item) -> bool:
    priced = item if isinstance(item, NewOrder) else _live(shard, item)
    return not is_strategy(item.instrument) and (priced is None or priced.price is not None)


def _check_quotes(shard: Shard, market: ContractState, batch: Batch) -> None:
    sides = {(new.instrument, sign_of(new.side)): new for new in batch.orders}
    if len(sides) < len(batch.orders):
        raise Refusal(Reason.INVALID, "A quote has one bid and one offer for each instrument.")
    for new in batch.orders:
        is_quote = new.conditions is not None and new.conditions.order_type is OrderType.QUOTE
        if not is_quote or (new.lots and new.price is None) or _is_dormant(new):
            raise Refusal(Reason.INVALID, "Each side of a quote needs a price, and has no trigger.")
    trader = shard.traders.get(batch.trader)
    standing = {key for key, order in trader.quotes.items() if order.lots} if trader else set()
    after = standing - sides.keys() | {key for key, new in sides.items() if new.lots}
    symbols = {symbol for symbol, _ in after if contract_code(symbol) == market.code}
    if len(symbols) > (most := market.contract.batches.quote) and after - standing:
        cause = f"A market maker may quote {most} instruments of {market.code}. Withdraw some."
        raise Refusal(Reason.QUANTITY, cause)


def _check_components(shard: Shard, components: list[NewOrder]) -> None:
    if len({new.instrument for new in components}) < max(2, len(components)):
        raise Refusal(Reason.INVALID, "A contingent order has two or more different instruments.")
    if len({new.order_id for new in components}) < len(components):
        raise Refusal(Reason.DUPLICATE_ID, "Give each component an id of its own.")
    changes = []
    for new in components:
        try:
            book, terms = entry.check_order(shard, new), new.conditions
            if book.phase is not Phase.CONTINUOUS:
                raise Refusal(Reason.UNSUPPORTED, f"{book.symbol} is not in continuous trading.")
            has_terms = terms is not None and (terms.min_lots or terms.peak or terms.post_only)
            if new.time_in_force is not TimeInForce.DAY or has_terms or _is_dormant(new):
                raise Refusal(Reason.UNSUPPORTED, "A component takes no modifier.")
        except Refusal as refusal:
            cause = f"Component {quoted(new.order_id)} is refused. {refusal.message}"
            raise Refusal(refusal.reason, cause) from None
        changes.append(Change(traded_for(new), book, sign_of(new.side) * new.lots))
    check_credit(shard, changes, "", as_orders=True)


def _trade_all_or_none(shard: Shard, components: list[NewOrder]) -> None:
    accepted = [entry.accept_order(shard, new, None) for new in components]
    if not would_fill(shard, accepted, [order.lots for order in accepted]):
        shard.pull_all(accepted, CancelCause.UNFILLED)
        return
    for order, lots in [(order, order.lots) for order in accepted]:
        trade_and_rest(shard, shard.market_of(order.book), order)
        assert order.filled_lots == lots, "a contingent order traded otherwise than in its trial"


def _withdraw_quotes(shard: Shard, sides: list[NewOrder]) -> list[Item]:
    """Cancel the quotes that are being replaced, and return the requests left to carry out.

    All are cancelled before any new price is entered, so that none meets a stale quote, even
    through a strategy. A side at its old price, and no larger, is revised and keeps its priority.
    """
    left: list[Item] = []
    for new in sides:
        trader = shard.traders.get(new.trader)
        old = trader.quotes.get((new.instrument, sign_of(new.side))) if trader else None
        if old is not None and 0 < new.lots <= old.lots and _has_same_terms(old, new):
            left.append(
                ReviseOrder(
                    time_ns=new.time_ns,
                    request=new.request,
                    trader=new.trader,
                    order_id=old.order_id,
                    instrument=new.instrument,
                    lots=new.lots,
                    price=None,
                    new_id=new.order_id,
                )
            )
            continue
        if old is not None and old.lots:
            entry.withdraw(shard, old, CancelCause.REPLACED, "")
        if new.lots:
            left.append(new)
    return left


def _has_same_terms(old: Order, new: NewOrder) -> bool:
    terms = new.price, new.time_in_force, new.expire, new.conditions
    is_same_account = (old.account, old.customer) == (new.account, new.customer)
    return is_same_account and (old.price, old.time_in_force, old.expire, old.conditions) == terms


def _improves(shard: Shard, item: Item) -> bool:
    """Say whether a revision makes its order's price more aggressive. Those are done last."""
    order = _live(shard, item)
    if order is None or order.price is None or isinstance(item, CancelOrder) or item.price is None:
        return False
    return order.sign * (item.price - order.price) > 0


def _apply_item(shard: Shard, item: Item, own: list[Order]) -> None:
    if isinstance(item, CancelOrder):
        entry.cancel_order(shard, item)
    elif isinstance(item, NewOrder):
        _check_apart(own, item.instrument, sign_of(item.side), item.price)
        own.append(entry.enter_order(shard, item))
    else:
        if order := _live(shard, item):
            _check_apart(own, item.instrument, order.sign, item.price)
        entry.revise_order(shard, item)


def _check_apart(own: list[Order], symbol: str, sign: int, price: int | None) -> None:
    """Refuse a price that would match another order of the same batch."""
    for order in own:
        faces = order.lots and order.book.symbol == symbol and order.sign != sign
        if not faces or order.is_dormant or price is None or order.price is None:
            continue
        if sign * (price - order.price) >= 0:
            cause = f"It would match {quoted(order.order_id)}, which is in the same batch."
            raise Refusal(Reason.NOT_PERMITTED, cause)


def _live(shard: Shard, item: Item) -> Order | None:
    trader = shard.traders.get(item.trader)
    return trader.live(item.order_id) if trader else None


def _is_dormant(new: NewOrder) -> bool:
    return new.conditions is not None and new.conditions.trigger is not None
