// Every page is built from these widgets.
import { useLayoutEffect, useRef } from "preact/hooks";
import { grouped, words } from "../format.js";
import { html } from "./html.js";

const MOST_ROWS = 500;

export function Panel({ title, name = "", tools, children }) {
  return html`<section class="panel ${name}" aria-label=${title}>
    <header>
      <h2>${title}</h2>
      ${tools}
    </header>
    <div>${children}</div>
  </section>`;
}

export const Badge = ({ state }) => html`<span class="badge ${state}">${words(state)}</span>`;
export function ContractState({ market, period }) {
  const count = market.halted[period.contract];
  return count
    ? html`<span class="badge halted">${count} halted</span>`
    : html`<${Badge} state=${period.phase} />`;
}

export const Empty = ({ children }) => html`<p class="empty">${children}</p>`;

export function Figures({ of }) {
  return html`<dl class="figures">
    ${Object.entries(of).map(
      ([name, value]) =>
        html`<div>
          <dt>${name}</dt>
          <dd>${value ?? "–"}</dd>
        </div>`,
    )}
  </dl>`;
}

export function Outcome({ of: { isPending, done, error } }) {
  if (error) return html`<p class="refused" role="alert">${error.message}</p>`;
  return (
    (isPending || done) &&
    html`<p class=${done ? "done" : "quiet"} role="status">${done ?? "Sending…"}</p>`
  );
}

// A column is its heading, what it shows of a row, and its class.
export const column = (heading, field, name) => [heading, (row) => row[field], name];
export const figure = (heading, field) => [heading, (row) => grouped(row[field]), "number"];
export const price = (heading, field) => column(heading, field, "number");
export const side = ["Side", (row) => html`<span class=${row.side}>${row.side}</span>`];

/** Draws a table. `of` is what `usePolled` returns, and `pick` turns its data into rows. */
export function Table({
  of,
  pick = (rows) => rows,
  columns,
  empty,
  rowKey,
  rowProps = () => ({}),
}) {
  const refusal = of.error && of.error.reason !== "unavailable" && html`<${Outcome} of=${of} />`;
  if (!of.data) return refusal || html`<${Empty}>${of.error?.message ?? "Loading…"}<//>`;
  const rows = pick(of.data);
  if (!rows.length) return refusal || html`<${Empty}>${empty}<//>`;
  return html`${refusal}
    <table>
      <thead>
        <tr>
          ${columns.map(([heading, , name]) => html`<th class=${name}>${heading}</th>`)}
        </tr>
      </thead>
      <tbody>
        ${rows.slice(0, MOST_ROWS).map(
          (row, n) =>
            html`<tr key=${rowKey?.(row) ?? n} ...${rowProps(row, n)}>
              ${columns.map(([, show, name]) => html`<td class=${name}>${show(row, n)}</td>`)}
            </tr>`,
        )}
      </tbody>
    </table>
    ${rows.length > MOST_ROWS && html`<${Empty}>The first ${MOST_ROWS} of ${grouped(rows.length)}.<//>`}`;
}

export function Field({ label, choices, ...input }) {
  return html`<label>
    <span>${label}</span>
    ${
      choices
        ? html`<select ...${input}>
            ${choices.map((choice) => html`<option key=${choice} value=${choice}>${words(choice)}</option>`)}
          </select>`
        : html`<input autocomplete="off" ...${input} />`
    }
  </label>`;
}

export function Tabs({ names, chosen, onChoose }) {
  return names.map(
    (name) =>
      html`<button aria-pressed=${name === chosen} onClick=${() => onChoose(name)}>
        ${name}
      </button>`,
  );
}

export function Modal({ title, name, onClose, children }) {
  const dialog = useRef();
  useLayoutEffect(() => dialog.current.showModal(), []);
  return html`<dialog ref=${dialog} class=${name} aria-label=${title} onClose=${onClose}>
    ${children}
  </dialog>`;
}

export const closeModal = (event) => event.target.closest("dialog").close();

/** Draws a chart with `draw`, which is one of the functions in `Charts`. */
export function Chart({ draw, data, label, ...settings }) {
  const [element, plot] = [useRef(), useRef()];
  useLayoutEffect(() => {
    plot.current = draw(element.current, data, settings);
    return () => plot.current.destroy();
  }, [draw, settings.decimals]);
  useLayoutEffect(() => plot.current.setData(data), [data]);
  return html`<div class="chart" role="img" aria-label=${label} ref=${element} />`;
}

export function save(name, text) {
  const link = Object.assign(document.createElement("a"), {
    download: name,
    href: URL.createObjectURL(new Blob([text])),
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
