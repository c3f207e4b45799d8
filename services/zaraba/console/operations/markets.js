// Shows each market's phase, and lets the operator halt it or move its price limits.
import { route } from "../exchange.js";
import { counted } from "../format.js";
import { Ask } from "../parts/ask.js";
import { usePolled } from "../parts/data.js";
import { html } from "../parts/html.js";
import { Badge, column, ContractState, Panel, Table } from "../parts/widgets.js";
import { phaseOf } from "../trading/feed.js";

function Controls({ target, name = target, limits }) {
  const reach = (outcome) => ({
    path: route("/admin/reach", { instrument: target }),
    say: (found) =>
      `${counted(found.instruments, "instrument")} ${outcome}. They hold ${counted(found.orders, "order")} of ${counted(found.members, "member")}, for ${counted(found.qty, "lot")}.`,
  });
  const shared = { body: { instrument: target }, isDrastic: true };
  return html`<${Ask}
      label="Halt"
      title="Halt ${name}"
      path="/admin/halt"
      reach=${reach("will stop matching")}
      ...${shared}
    />
    <${Ask}
      label="Resume"
      title="Resume ${name}"
      path="/admin/resume"
      reach=${reach("will reopen by auction, if halted")}
      ...${shared}
    />
    ${limits && html`<${Ask} label="Limits" title="Price limits of ${name}" path="/admin/limit" fields=${limits} reach=${reach("will have new limits; with no figure, the venue's own")} ...${shared} />`}`;
}

const WIDTH = { name: "width", label: "Distance either side" };
const FIXED = [
  WIDTH,
  { name: "low", label: "Or a fixed lowest price" },
  { name: "high", label: "and highest price" },
];

export function Contracts({ market, chosen }) {
  const columns = [
    [
      "Contract",
      (period) => html`<a href="#/operations/${period.contract}">${period.contract}</a>`,
    ],
    column("Period", "period"),
    ["Phase", (period) => html`<${ContractState} market=${market} period=${period} />`],
    column("Trading day", "trading_day"),
    ["", (period) => html`<${Controls} target=${period.contract} limits=${[WIDTH]} />`, "number"],
  ];
  return html`<${Panel}
    title="Contracts"
    tools=${html`<span class="quiet">All:</span><${Controls} target="*" name="the whole market" />`}
  >
    <${Table}
      of=${{ data: market.periods }}
      columns=${columns}
      rowKey=${(period) => period.contract}
      rowProps=${(period) => ({ "aria-current": period === chosen })}
    />
  <//>`;
}

export function Instruments({ period }) {
  const listed = usePolled(route("/instruments", { contract: period.contract }), 3);
  const phase = (instrument) => phaseOf(instrument.phase, period);
  const outrights = (all) =>
    all.filter((found) => !found.legs.length).sort((a, b) => a.symbol.localeCompare(b.symbol));
  const columns = [
    column("Instrument", "symbol"),
    ["Phase", (instrument) => html`<${Badge} state=${phase(instrument)} />`],
    column("Last trading day", "last_trading_day"),
    [
      "",
      (instrument) => html`<${Controls} target=${instrument.symbol} limits=${FIXED} />`,
      "number",
    ],
  ];
  return html`<${Panel} title="Instruments of ${period.contract}">
    <${Table}
      of=${listed}
      pick=${outrights}
      columns=${columns}
      rowKey=${(found) => found.symbol}
      empty="No series has had an order yet."
    />
  <//>`;
}
