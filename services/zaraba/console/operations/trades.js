// Lets the operator approve block trades, invalidate trades and set settlement prices.
import { useState } from "preact/hooks";
import { route } from "../exchange.js";
import { clock, contractOf, counted, memberOf, words } from "../format.js";
import { Ask } from "../parts/ask.js";
import { usePolled } from "../parts/data.js";
import { html } from "../parts/html.js";
import { column, figure, Panel, price, side, Table } from "../parts/widgets.js";

const PAYER = { name: "member", label: "Member that pays the fee, if not the challenger" };

/** Groups fills into trades, newest first. */
function tradesOf(fills) {
  const trades = Map.groupBy([...fills].reverse(), (fill) => fill.trade);
  return [...trades.values()].map((sides) => ({ ...sides[0], sides }));
}

export function Trades() {
  const parties = (trade) =>
    [...new Set(trade.sides.map((fill) => memberOf(fill.trader)))].join(", ");
  const invalidate = (trade) => {
    const fills = trade.sides.map(
      (fill) =>
        `${fill.trader}'s ${fill.side} of ${counted(fill.qty, "lot")} of ${fill.instrument} at ${fill.price}`,
    );
    return trade.invalidated
      ? "invalidated"
      : html`<${Ask}
          label="Invalidate"
          title="Invalidate ${trade.trade}"
          path="/admin/invalidate"
          body=${{ trade: trade.trade }}
          fields=${[PAYER]}
          reach="This undoes ${fills.join("; ")}."
          isDrastic
        />`;
  };
  const columns = [
    ["Time", (trade) => clock(trade.time)],
    column("Trade", "trade"),
    column("Instrument", "instrument"),
    figure("Lots", "qty"),
    price("Price", "price"),
    ["Members", parties],
    ["", invalidate, "number"],
  ];
  const earlier = html`<${Ask}
    label="Invalidate"
    title="Invalidate an earlier trade"
    path="/admin/invalidate"
    fields=${[{ name: "trade", label: "Trade, such as EY.17", required: true }, PAYER]}
    reach="This undoes every leg of the trade, wherever it now is."
    isDrastic
  />`;
  return html`<${Panel}
    title="Latest trades"
    tools=${html`<span class="quiet">By number:</span>${earlier}`}
  >
    <${Table}
      of=${usePolled("/fills?limit=120", 5)}
      pick=${tradesOf}
      columns=${columns}
      rowKey=${(trade) => trade.trade}
      empty="No trades yet."
    />
  <//>`;
}

export function Blocks() {
  const decide = (block) => {
    const terms = {
      body: { trader: block.trader, id: block.id, instrument: block.instrument },
      reach: `${block.trader} would ${block.side} ${counted(block.qty, "lot")} of ${block.instrument} at ${block.price}.`,
    };
    return html`<${Ask}
        label="Approve"
        title="Approve ${block.id}"
        path="/admin/approve_block"
        ...${terms}
      />
      <${Ask}
        label="Refuse"
        title="Refuse ${block.id}"
        path="/admin/refuse_block"
        isDrastic
        ...${terms}
      />`;
  };
  const columns = [
    column("Applicant", "trader"),
    column("With", "counterparty"),
    column("Instrument", "instrument"),
    side,
    figure("Lots", "qty"),
    price("Price", "price"),
    ["", decide, "number"],
  ];
  return html`<${Panel} title="Block trades to approve"
    ><${Table} of=${usePolled("/blocks")} columns=${columns} empty="None awaits approval."
  /><//>`;
}

export function Settlement({ period }) {
  const [month, setMonth] = useState();
  const shown = month || period.trading_day.slice(0, 7);
  const prices = usePolled(route("/reports/prices", { period: shown }), 15);
  const own = (rows) =>
    rows
      .filter((row) => contractOf(row.instrument) === period.contract)
      .sort((a, b) => b.day.localeCompare(a.day));
  const replace = (row) =>
    ["daily", "closing"].includes(row.kind) &&
    row.day === own(prices.data).find((other) => other.kind === row.kind).day &&
    html`<${Ask}
      label="Replace"
      title="Replace the ${row.kind} price of ${row.instrument}"
      path="/admin/override"
      body=${{ instrument: row.instrument, kind: row.kind }}
      fields=${[{ name: "price", label: "New price", required: true }]}
      reach="It is ${row.price}. Every position in ${row.instrument} will be marked again."
      isDrastic
    />`;
  const columns = [
    column("Day", "day"),
    column("Instrument", "instrument"),
    column("Kind", "kind"),
    price("Price", "price"),
    ["Method", (row) => html`<span title=${row.note}>${words(row.method)}</span>`],
    ["", replace, "number"],
  ];
  const tools = html`<input
      aria-label="Month"
      type="month"
      value=${shown}
      onChange=${(event) => setMonth(event.target.value)}
    />
    <${Ask}
      label="Price now"
      title="Make intraday prices"
      path="/admin/intraday"
      reach="Every open position will be marked to them."
    />`;
  return html`<${Panel} title="Settlement prices of ${period.contract}" tools=${tools}
    ><${Table}
      of=${prices}
      pick=${own}
      columns=${columns}
      empty="None has been made in this month."
  /><//>`;
}
