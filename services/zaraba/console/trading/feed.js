// Keeps one contract's books and trades from the stream, and redraws a few times a second.
import { useEffect, useMemo, useReducer } from "preact/hooks";
import { request, stream } from "../exchange.js";
import { refresh } from "../parts/data.js";

const PAINT_MS = 120;
const TAPE_LENGTH = 1000;
const numberOf = (trade) => Number(trade.trade.split(".").pop());

export function useFeed(contract, symbol, me) {
  const feed = useMemo(() => ({ books: new Map(), tapes: new Map(), connections: 0 }), [contract]);
  const [, paint] = useReducer((count) => count + 1, 0);
  useEffect(() => {
    let isChanged, hasOwnNews;
    const timer = setInterval(() => {
      if (isChanged) paint();
      if (hasOwnNews) refresh();
      isChanged = hasOwnNews = false;
    }, PAINT_MS);
    const close = stream({ contract }, (message) => {
      hasOwnNews ||= message.type === "report" && message.data.trader === me.name;
      isChanged ||= message.type !== "report";
      follow(feed, message);
    });
    return () => {
      clearInterval(timer);
      close();
    };
  }, [feed]);
  useEffect(() => {
    if (!symbol || !feed.connections) return;
    request("GET", `/trades/${encodeURIComponent(symbol)}`).then(
      (past) => {
        const last = past.length ? numberOf(past.at(-1)) : 0;
        feed.tapes.set(symbol, [
          ...past,
          ...(feed.tapes.get(symbol) ?? []).filter((trade) => numberOf(trade) > last),
        ]);
        paint();
      },
      () => feed.tapes.delete(symbol),
    );
  }, [feed, symbol, feed.connections]);
  return feed;
}

function follow(feed, { type, data }) {
  if (type === "welcome") feed.connections += 1;
  if (type === "answer" || type === "closed") feed.isLive = type === "answer";
  if (type === "snapshot") feed.books.set(data.instrument, bookOf(data));
  if (type !== "update") return;
  if (!feed.books.has(data.instrument))
    feed.books.set(data.instrument, bookOf({ bids: [], offers: [], status: {} }));
  const book = feed.books.get(data.instrument);
  book.status = data.status ?? book.status;
  for (const { side, price, qty, implied } of data.levels) {
    const levels = (implied ? book.implied : book.explicit)[side];
    qty ? levels.set(price, qty) : levels.delete(price);
  }
  const gone = data.reviews
    .filter((review) => review.state === "invalidated")
    .map((review) => review.trade);
  if (data.trades.length || gone.length) {
    const old = feed.tapes.get(data.instrument) ?? [];
    const fresh = data.trades.filter(
      (trade) => !old.length || numberOf(trade) > numberOf(old.at(-1)),
    );
    feed.tapes.set(
      data.instrument,
      [...old, ...fresh].filter((trade) => !gone.includes(trade.trade)).slice(-TAPE_LENGTH),
    );
  }
}

function bookOf(snapshot) {
  const byPrice = (levels) =>
    new Map(levels.filter(Boolean).map((level) => [level.price, level.qty]));
  return {
    status: snapshot.status,
    explicit: { buy: byPrice(snapshot.bids), sell: byPrice(snapshot.offers) },
    implied: { buy: byPrice([snapshot.implied_bid]), sell: byPrice([snapshot.implied_offer]) },
  };
}

/** Returns a side's prices, explicit and implied, best first. */
export function pricesOf(book, side) {
  const prices = new Set([...book.explicit[side].keys(), ...book.implied[side].keys()]);
  return [...prices].sort((a, b) => (side === "buy" ? b - a : a - b));
}

/** A book that collects orders while its contract trades has been halted. */
export function phaseOf(phase, period) {
  return phase === "pre_open" && period?.phase === "continuous" ? "halted" : phase;
}
