// Shows the login's own orders, fills, positions and margin.
import { useState } from "preact/hooks";
import { request, route } from "../exchange.js";
import { clock, contractOf, words } from "../format.js";
import { Ask } from "../parts/ask.js";
import { useAction, usePolled } from "../parts/data.js";
import { html } from "../parts/html.js";
import { OrderHistory } from "../parts/order-history.js";
import { column, figure, Outcome, Panel, price, side, Table, Tabs } from "../parts/widgets.js";
import { accountColumn, accountOf, MARGIN } from "../clearing.js";

const instrument = [
  "Instrument",
  (row) => html`<a href="#/trading/${row.instrument}">${row.instrument}</a>`,
];
const VIEWS = {
  Fills: {
    path: "/fills?limit=200",
    pick: (fills) => [...fills].reverse(),
    columns: [
      ["Time", (fill) => clock(fill.time)],
      column("Trade", "trade"),
      column("Id", "id"),
      instrument,
      side,
      figure("Lots", "qty"),
      price("Price", "price"),
      ["Liquidity", (fill) => (fill.invalidated ? "invalidated" : words(fill.liquidity))],
    ],
    empty: "No fills yet.",
  },
  Positions: {
    path: "/positions",
    columns: [
      column("Member", "member"),
      accountColumn,
      instrument,
      figure("Long", "long"),
      figure("Short", "short"),
      ["Net", (held) => held.long - held.short, "number"],
      price("Average", "average_price"),
      figure("Realised", "realised"),
      figure("Unrealised", "unrealised"),
      column("", "currency", "quiet"),
    ],
    empty: "No positions.",
  },
  Margin: { path: "/reports/margin", ...MARGIN },
};

export function Blotter({ me, canTrade, orders }) {
  const names = [...(canTrade ? ["Orders"] : []), ...Object.keys(VIEWS)];
  const [chosen, choose] = useState(names[0]);
  const rows = usePolled(VIEWS[chosen]?.path);
  return html`<${Panel}
    title="Account"
    name="blotter"
    tools=${html`<${Tabs} names=${names} chosen=${chosen} onChoose=${choose} />`}
  >
    ${chosen === "Orders" ? html`<${Orders} me=${me} orders=${orders} />` : html`<${Table} of=${rows} ...${VIEWS[chosen]} />`}
  <//>`;
}

function Orders({ me, orders }) {
  const [action, run] = useAction();
  const [opened, open] = useState();
  const contracts = usePolled("/contracts", 30).data ?? [];
  const pathOf = (order) => `/orders/${encodeURIComponent(order.id)}`;
  const cancel = (order) =>
    run(
      async () =>
        void (await request(
          "DELETE",
          route(pathOf(order), { instrument: order.instrument, trader: order.trader }),
        )),
    );
  const revise = (order) => {
    const allowed =
      contracts.find((found) => found.code === contractOf(order.instrument))?.revise ?? [];
    const fields = [
      {
        name: "qty",
        label: "Open lots",
        type: "number",
        min: 1,
        max: allowed.includes("increase") ? null : order.open_qty,
        defaultValue: order.open_qty,
      },
      ...(allowed.includes("price") && order.price
        ? [{ name: "price", label: "Price", defaultValue: order.price }]
        : []),
    ];
    return (
      order.trader === me.name &&
      allowed.length > 0 &&
      html`<${Ask}
        label="Revise"
        title="Revise ${order.id}"
        method="PATCH"
        path=${pathOf(order)}
        body=${{ instrument: order.instrument }}
        fields=${fields}
        say=${() => "It is revised."}
      />`
    );
  };
  const columns = [
    [
      "Id",
      (order) =>
        html`<button class="plain" title="Its history" onClick=${() => open(order.number)}>
          ${order.id}
        </button>`,
    ],
    instrument,
    side,
    figure("Open", "open_qty"),
    figure("Filled", "filled_qty"),
    ["Price", (order) => order.price ?? "market", "number"],
    [
      "Terms",
      (order) =>
        [order.tif, accountOf(order), order.trigger && `trigger ${order.trigger}`]
          .filter(Boolean)
          .join(", "),
      "quiet",
    ],
    [
      "",
      (order) =>
        html`${revise(order)}<button aria-label="Cancel ${order.id}" onClick=${() => cancel(order)}>
            Cancel
          </button>`,
      "number",
    ],
  ];
  return html`<${Outcome} of=${{ error: action.error }} />
    <${Table}
      of=${orders}
      columns=${columns}
      rowKey=${(order) => order.number}
      empty="No working orders."
    />
    ${opened && html`<${OrderHistory} number=${opened} onClose=${() => open()} />`}`;
}
