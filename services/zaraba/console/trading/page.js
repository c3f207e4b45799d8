import { useEffect, useState } from "preact/hooks";
import { route } from "../exchange.js";
import { contractOf } from "../format.js";
import { refresh, usePolled } from "../parts/data.js";
import { html } from "../parts/html.js";
import { Blotter } from "./blotter.js";
import { Depth } from "./depth.js";
import { useFeed } from "./feed.js";
import { Markets, Matrix } from "./markets.js";
import { History, Tape } from "./prices.js";
import { Ticket } from "./ticket.js";

const TRADING_ROLES = ["trader", "market_maker", "master"];

export function Trading({ me, market, subject, isLive }) {
  const code = contractOf(subject) || market.periods[0].contract;
  const contract = usePolled("/contracts", 30).data?.find((found) => found.code === code);
  const listed = usePolled(route("/instruments", { contract: code }), 15);
  const instruments = (listed.data ?? []).filter((found) => found.phase !== "expired");
  instruments.sort((a, b) => a.month.localeCompare(b.month) || a.symbol.localeCompare(b.symbol));
  const outrights = instruments.filter((found) => !found.legs.length);
  const front = outrights.find((found) => found.month.slice(2) % 3 === 0) ?? outrights[0];
  // A series or a strategy can be named before its first order lists it.
  const unlisted = listed.data && { symbol: subject, legs: [], tick: "1", isUnlisted: true };
  const named = listed.data?.find((found) => found.symbol === subject) ?? unlisted;
  const instrument = subject && subject !== code ? named : front;
  const symbol = instrument?.symbol;
  const feed = useFeed(code, symbol, me);
  const isNew = instrument?.isUnlisted && feed.books.has(symbol);
  useEffect(() => void (isNew && refresh()), [isNew]);
  const [book, tape] = [feed.books.get(symbol), feed.tapes.get(symbol)];
  const period = market.periods.find((found) => found.contract === code);
  const canTrade = TRADING_ROLES.includes(me.role);
  const orders = usePolled(canTrade && "/orders");
  const own = (orders.data ?? []).filter(
    (order) => order.instrument === symbol && !order.is_dormant,
  );
  const [picked, pick] = useState();
  const shared = { book, instrument, period };
  return html`<main class="trading">
    <${Markets} ...${{ market, code, listed, instruments, feed, symbol }} />
    <${Depth}
      ...${shared}
      own=${own}
      isStale=${!feed.isLive}
      onPick=${(side, price) => pick({ symbol, side, price })}
    />
    <${History} ...${shared} tape=${tape} zone=${market.timezone} />
    <${Ticket}
      key=${symbol}
      ...${shared}
      ...${{ me, contract, canTrade, isLive }}
      picked=${picked?.symbol === symbol && picked}
    />
    <${Matrix} ...${{ instruments, feed, symbol }} />
    <${Tape} tape=${tape} zone=${market.timezone} />
    <${Blotter} ...${{ me, canTrade, orders }} />
  </main>`;
}
