// Shows the back office: give-ups and block trades to answer, margin calls and statements.
import { useState } from "preact/hooks";
import { route } from "./exchange.js";
import { clock, counted, grouped, memberOf, words } from "./format.js";
import { Ask } from "./parts/ask.js";
import { usePolled } from "./parts/data.js";
import { html } from "./parts/html.js";
import { column, figure, Panel, price, side, Table } from "./parts/widgets.js";

export const accountOf = (row) => [row.account, row.customer].filter(Boolean).join(" ");
export const accountColumn = ["Account", accountOf];
export const MARGIN = {
  columns: [
    column("Member", "member"),
    accountColumn,
    column("Currency", "currency"),
    figure("Margin", "margin"),
    figure("Balance", "balance"),
    [
      "Call",
      (row) =>
        html`<span class=${Number(row.call) && row.tracked ? "refused" : "quiet"}
          >${grouped(row.call)}</span
        >`,
      "number",
    ],
    [
      "",
      (row) => (!row.tracked ? "not tracked" : Number(row.call) ? "may only reduce" : ""),
      "quiet",
    ],
  ],
  pick: (rows) => [...rows].sort((a, b) => b.tracked - a.tracked || b.call - a.call),
  empty: "No margin yet. It is set with each day's settlement prices.",
};
const CUSTOMER = { name: "customer", label: "Customer code, if any" };
const STATEMENT = [
  column("Day", "trading_day"),
  column("Member", "member"),
  accountColumn,
  ["Entry", (row) => words(row.kind)],
  ["Time", (row) => clock(row.time)],
  column("Trade", "trade"),
  column("Instrument", "instrument"),
  figure("Long", "long"),
  figure("Short", "short"),
  price("Price", "price"),
  figure("Amount", "amount"),
  column("", "currency", "quiet"),
];

export function Clearing({ me, market }) {
  const collateral =
    me.role === "operator" &&
    html`<${Ask}
      label="Record collateral"
      title="Record collateral"
      path="/admin/collateral"
      fields=${[
        { name: "member", label: "Member", required: true },
        { name: "amount", label: "Amount; negative to pay out", required: true },
        { name: "account", label: "Account", choices: ["house", "customer"] },
        CUSTOMER,
      ]}
    />`;
  return html`<main class="clearing">
    <${Inbox} me=${me} />
    <${Panel} title="Margin and calls" tools=${collateral}
      ><${Table} of=${usePolled("/reports/margin", 5)} ...${MARGIN}
    /><//>
    <${Statement} me=${me} today=${market.periods[0].trading_day} />
  </main>`;
}

function Inbox({ me }) {
  const notices = usePolled("/notices");
  const answers = (notice) => {
    if (notice.carrier !== me.member)
      return html`<span class="quiet">awaits ${notice.carrier}</span>`;
    // One answer takes every waiting fill of the order.
    const alike = notices.data.filter((other) =>
      ["id", "trader", "carrier"].every((key) => other[key] === notice[key]),
    );
    const lots = counted(
      alike.reduce((sum, other) => sum + other.qty, 0),
      "lot",
    );
    const terms = {
      body: { id: notice.id, counterparty: notice.trader, instrument: notice.instrument },
      reach: `${memberOf(notice.trader)} asks you to take a ${notice.side === "buy" ? "purchase" : "sale"} of ${lots} of ${notice.instrument}.`,
    };
    return html`<${Ask}
        label="Take up"
        title="Take up ${notice.id}"
        path="/clearing/accept"
        ...${terms}
        fields=${[{ name: "account", label: "Account", choices: ["house", "customer"] }, CUSTOMER]}
      />
      <${Ask} label="Decline" title="Decline ${notice.id}" path="/clearing/decline" ...${terms} />`;
  };
  const columns = [
    ["Kind", (notice) => words(notice.kind)],
    column("From", "trader"),
    column("Id", "id"),
    column("Instrument", "instrument"),
    side,
    figure("Lots", "qty"),
    price("Price", "price"),
    ["", answers, "number"],
  ];
  return html`<${Panel} title="Give-ups and block trades"
    ><${Table} of=${notices} columns=${columns} empty="Nothing awaits an answer."
  /><//>`;
}

function Statement({ me, today }) {
  const members = usePolled("/members", 30).data ?? [];
  const [member, setMember] = useState(me.member);
  const [day, setDay] = useState(today);
  const tools = html`<select
      aria-label="Member"
      value=${member}
      onChange=${(event) => setMember(event.target.value)}
    >
      ${members.map((found) => html`<option key=${found.code}>${found.code}</option>`)}
    </select>
    <input
      aria-label="Trading day"
      type="date"
      value=${day}
      onChange=${(event) => setDay(event.target.value)}
    />`;
  const rows = usePolled(route("/reports/statement", { member, period: day }), 10);
  return html`<${Panel} title="Statement" name="statement" tools=${tools}>
    <${Table}
      of=${rows}
      pick=${(lines) => [...lines].reverse()}
      columns=${STATEMENT}
      empty="${member} has no entries for that day."
    />
  <//>`;
}
