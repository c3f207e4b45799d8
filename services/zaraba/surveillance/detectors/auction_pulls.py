"""Detect orders that shape an auction's indicative price and are cancelled just before it."""

from __future__ import annotations

from zaraba.books.book import BUY, SELL, Book, Order
from zaraba.messages.values import AlertKind
from zaraba.rulebook.settings.contract import Contract
from zaraba.surveillance.context import Detector, by_sign, duration, total_lots
from zaraba.surveillance.resting_interest import RestingInterest


class AuctionPulls(Detector):
    """Keep each account's recent cancels in pre-open, less what it has entered again.

    Lots cancelled are positive, and lots put back negative. An act's `context` is the auction's
    indicative volume.
    """

    def window_seconds(self, contract: Contract) -> int:
        return contract.surveillance.auction_pull.seconds

    def changed(self, interest: RestingInterest, order: Order, pulled_lots: int) -> None:
        """Note lots cancelled or entered in pre-open, if they would trade in the auction."""
        book = order.book
        acts = self.since(
            interest.key, self.context.ago(self.context.rules(book).auction_pull.seconds)
        )
        price = book.auction.indicative_price
        is_quote = 2 * interest.two_sided_lots(self.context.time_ns) >= pulled_lots
        if pulled_lots > 0 and price is not None and order.reaches(price) and not is_quote:
            act = self.context.act_of(order, pulled_lots, book.auction.indicative_lots)
            act.price = price
            acts.append(act)
        elif pulled_lots < 0 and acts and order.reaches(acts[-1].price):
            act = self.context.act_of(order, pulled_lots, 0)
            act.price = acts[-1].price
            acts.append(act)

    def auctioned(self, book: Book) -> None:
        context, rules = self.context, self.context.rules(book).auction_pull
        for key in sorted([key for key in self.trails if key[1] == book.symbol]):
            recent = self.since(key, context.ago(rules.seconds))
            del self.trails[key]
            for sign in (BUY, SELL):
                acts = [act for act in recent if act.sign == sign]
                lots, volume = total_lots(acts), max([act.context for act in acts], default=0)
                if (
                    min(lots, volume) >= rules.min_lots
                    and lots * 100 >= rules.volume_percent * volume
                ):
                    did = (
                        f"pulled {by_sign(sign, 'bids', 'offers')} for {lots} lots from an auction "
                        f"of {volume}, {duration(context.time_ns - acts[-1].time_ns)} before it"
                    )
                    context.alert(AlertKind.AUCTION_PULL, key[0], book.symbol, acts, did)
