// Shows trades as a chart and a tape. Before an auction, it charts the orders that would trade.
import { useMemo } from "preact/hooks";
import { decimalsOf, grouped } from "../format.js";
import { html } from "../parts/html.js";
import { Chart, column, Empty, figure, Panel, price, Table } from "../parts/widgets.js";

const BARS = 120;
const TAPE_ROWS = 60;
const AGREED = ["leg", "block", "cabinet"]; // Bids and offers did not set these prices.

export function History({ book, instrument, tape, zone }) {
  const bars = useMemo(
    () => barsOf((tape ?? []).filter((trade) => !AGREED.includes(trade.kind))),
    [tape],
  );
  const decimals = instrument ? decimalsOf(instrument.tick) : 0;
  if (book?.status.phase === "pre_open")
    return html`<${Auction} book=${book} decimals=${decimals} />`;
  return html`<${Panel} title="Price and volume" name="history">
    ${
      bars[0].length
        ? html`<${Chart}
            draw=${Charts.priceAndVolume}
            data=${bars}
            label="Price and volume"
            decimals=${decimals}
            zone=${zone}
          />`
        : html`<${Empty}>No trades yet.<//>`
    }
  <//>`;
}

function barsOf(trades) {
  const seconds = trades.map((trade) => trade.time_ns / 1e9);
  const span = 2 ** Math.max(0, Math.ceil(Math.log2((seconds.at(-1) - seconds[0]) / BARS)));
  const [times, prices, lots] = [[], [], []];
  trades.forEach((trade, n) => {
    const start = Math.floor(seconds[n] / span) * span;
    const bar = times.at(-1) === start ? times.length - 1 : times.push(start) - 1;
    prices[bar] = Number(trade.price);
    lots[bar] = (lots[bar] ?? 0) + trade.qty;
  });
  return [times, prices, lots];
}

function Auction({ book, decimals }) {
  const { indicative } = book.status;
  const [bids, offers] = [[...book.explicit.buy], [...book.explicit.sell]];
  const quoted = [...bids, ...offers].map(([price]) => price);
  const prices = [
    ...new Set([...quoted, ...(indicative ? [indicative.price] : [])].map(Number)),
  ].sort((a, b) => a - b);
  const sum = (levels) => levels.reduce((total, [, lots]) => total + lots, 0);
  const data = [
    prices,
    prices.map((price) => sum(bids.filter(([bid]) => Number(bid) >= price))),
    prices.map((price) => sum(offers.filter(([offer]) => Number(offer) <= price))),
    prices.map((price) => (price === Number(indicative?.price) ? indicative.qty : null)),
  ];
  const outlook = indicative
    ? `Indicative: ${grouped(indicative.qty)} at ${indicative.price}`
    : "No orders cross";
  return html`<${Panel}
    title="Auction"
    name="history"
    tools=${html`<span class="implied">${outlook}</span>`}
  >
    ${
      prices.length
        ? html`<${Chart}
            draw=${Charts.auction}
            data=${data}
            label="Limit orders, accumulated"
            decimals=${decimals}
          />`
        : html`<${Empty}>No orders yet.<//>`
    }
  <//>`;
}

export function Tape({ tape, zone }) {
  const times = useMemo(
    () => new Intl.DateTimeFormat("sv", { timeZone: zone, timeStyle: "medium" }),
    [zone],
  );
  const columns = [
    ["Time", (trade) => times.format(trade.time_ns / 1e6), "quiet"],
    price("Price", "price"),
    figure("Lots", "qty"),
    column("Kind", "kind", "quiet"),
  ];
  return html`<${Panel} title="Tape" name="tape">
    <${Table}
      of=${{ data: (tape ?? []).slice(-TAPE_ROWS).reverse() }}
      columns=${columns}
      empty="No trades yet."
    />
  <//>`;
}
