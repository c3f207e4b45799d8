// Shows the queue of alerts, and the evidence for the one that is chosen.
import { useState } from "preact/hooks";
import { given, request, route } from "../exchange.js";
import { clock, words } from "../format.js";
import { submitted, useAction, usePolled } from "../parts/data.js";
import { html } from "../parts/html.js";
import {
  Badge,
  column,
  Empty,
  Field,
  Figures,
  Outcome,
  Panel,
  save,
  Table,
  Tabs,
} from "../parts/widgets.js";
import { Playback } from "./playback.js";

const STATES = ["all", "open", "investigating", "closed"];

export function Surveillance({ subject }) {
  const [state, setState] = useState("all");
  const alerts = usePolled(route("/alerts", { state: state === "all" ? "" : state, limit: 501 }));
  const evidence = usePolled(subject && `/alerts/${encodeURIComponent(subject)}`, 0);
  const columns = [
    ["Time", (alert) => `${alert.time.slice(5, 10)} ${clock(alert.time).slice(0, 5)}`, "quiet"],
    [
      "Kind",
      (alert) =>
        html`<a href="#/surveillance/${alert.id}" title=${alert.detail}>${words(alert.kind)}</a>`,
    ],
    column("Member", "member"),
    ["State", (alert) => html`<${Badge} state=${alert.state} />`],
  ];
  return html`<main class="surveillance">
    <${Panel}
      title="Alerts"
      name="queue"
      tools=${html`<${Tabs} names=${STATES} chosen=${state} onChoose=${setState} />`}
    >
      <${Table}
        of=${alerts}
        columns=${columns}
        rowKey=${(alert) => alert.id}
        rowProps=${(alert) => ({ "aria-current": alert.id === subject })}
        empty="No alerts."
      />
    <//>
    ${
      evidence.data
        ? html`<${Case} key=${subject} evidence=${evidence.data} /><${Playback}
              key="${subject} book"
              evidence=${evidence.data}
            />`
        : html`<${Panel} title="Evidence" name="case alone"
            ><${Empty}
              >${evidence.error?.message ?? (subject ? "Loading…" : "Choose an alert to see the book as it was.")}<//
            ><//
          >`
    }
  </main>`;
}

function Case({ evidence }) {
  const { alert } = evidence;
  const [action, run] = useAction();
  const change = (fields) =>
    run(async () => void (await request("PATCH", `/alerts/${alert.id}`, given(fields))));
  const [next, label] =
    alert.state === "open" ? ["investigating", "Investigate"] : ["open", "Reopen"];
  const tools = html`<${Badge} state=${alert.state} />
    <button onClick=${() => save(`alert-${alert.id}.json`, JSON.stringify(evidence, null, 2))}>
      Export evidence
    </button>`;
  const facts = {
    Raised: `${alert.time.slice(0, 10)} ${clock(alert.time)}`,
    Instrument: alert.instrument,
    Log: `events.${alert.log.shard} ${alert.log.first} to ${alert.log.last}`,
    Thresholds: Object.entries(alert.thresholds)
      .map(([name, value]) => `${words(name)} ${value}`)
      .join(", "),
    ...(alert.analyst && { Analyst: alert.analyst }),
    ...(alert.note && { Note: alert.note }),
  };
  return html`<${Panel} title="Alert ${alert.id}: ${words(alert.kind)}" name="case" tools=${tools}>
    <p class="sentence">${alert.detail}</p>
    <${Figures} of=${facts} />
    <form onSubmit=${submitted(change)}>
      <${Field} label="Note, needed to close" name="note" maxlength="1000" />
      <button hidden disabled>Enter must not choose a state</button>
      <button name="state" value=${next} disabled=${action.isPending}>${label}</button>
      <button name="state" value="closed" disabled=${action.isPending || alert.state === "closed"}>
        Close alert
      </button>
    </form>
    <${Outcome} of=${{ error: action.error }} />
  <//>`;
}
