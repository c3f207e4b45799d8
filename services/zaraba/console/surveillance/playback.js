// Step through the book as it was, with the member's orders marked.
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { memberOf, preciseClock, words } from "../format.js";
import { html } from "../parts/html.js";
import { OrderHistory } from "../parts/order-history.js";
import { column, figure, Panel, side, Table } from "../parts/widgets.js";

const PRICES_SHOWN = 8;
const STEPS_SHOWN = 200;

function bookAfter({ book, steps }, count) {
  const orders = new Map(book.map((order) => [order.number, order]));
  for (const { order } of steps.slice(0, count)) {
    const old = orders.get(order.number);
    if (!order.qty || old?.price !== order.price || old.qty < order.qty)
      orders.delete(order.number);
    if (order.qty) orders.set(order.number, order);
  }
  const best = (name, sign) => {
    const own = [...orders.values()].filter((order) => order.side === name && order.price);
    own.sort((a, b) => sign * (b.price - a.price));
    const prices = [...new Set(own.map((order) => order.price))].slice(0, PRICES_SHOWN);
    return own.filter((order) => prices.includes(order.price));
  };
  return [...best("sell", -1).reverse(), ...best("buy", 1)];
}

export function Playback({ evidence }) {
  const { alert, steps } = evidence;
  const isMarked = (order) => memberOf(order.trader) === alert.member;
  const marked = steps.flatMap((step, n) => (isMarked(step.order) ? [n + 1] : []));
  // Playback starts at the member's last fill, when any spoofing orders were still in the book.
  const [count, setCount] = useState(
    () => marked.findLast((n) => steps[n - 1].kind === "filled") ?? steps.length,
  );
  const [opened, open] = useState();
  const book = useMemo(() => bookAfter(evidence, count), [evidence, count]);
  const current = useRef();
  useLayoutEffect(
    () => void current.current?.closest("tr").scrollIntoView({ block: "center" }),
    [count],
  );
  const history = (order) =>
    html`<button
      class="plain trader"
      title="History of order ${order.id}"
      onClick=${() => open(order.number)}
    >
      ${order.trader}
    </button>`;
  const jump = (label, text, to) =>
    html`<button
      aria-label=${label}
      title=${label}
      disabled=${to === undefined}
      onClick=${() => setCount(to)}
    >
      ${text}
    </button>`;
  const previous = marked.findLast((n) => n < count);
  const tools = html`${jump(`Previous by ${alert.member}`, "«", previous)}
    ${jump("Step back", "‹", count ? count - 1 : undefined)}
    <input
      type="range"
      aria-label="Step"
      min="0"
      max=${steps.length}
      value=${count}
      onInput=${(event) => setCount(Number(event.target.value))}
    />
    ${jump("Step on", "›", count < steps.length ? count + 1 : undefined)}
    ${jump(
      `Next by ${alert.member}`,
      "»",
      marked.find((n) => n > count),
    )}`;
  const first = Math.max(0, Math.min(count - STEPS_SHOWN / 2, steps.length - STEPS_SHOWN));
  const stepColumns = [
    [
      "Time",
      (step, n) =>
        html`<button
          class="plain"
          ref=${first + n + 1 === count ? current : null}
          onClick=${() => setCount(first + n + 1)}
        >
          ${preciseClock(step.time)}
        </button>`,
    ],
    ["Trader", (step) => history(step.order)],
    ["Event", (step) => words(step.kind)],
    column("Detail", "text", "text"),
  ];
  const bookColumns = [
    side,
    ["Price", (order) => html`<span class=${order.side}>${order.price}</span>`, "number"],
    figure("Lots", "qty"),
    ["Trader", history],
  ];
  return html`<${Panel}
      title=${count ? `The book at ${preciseClock(steps[count - 1].time)}` : "The book before"}
      name="then"
    >
      <${Table}
        of=${{ data: book }}
        columns=${bookColumns}
        rowKey=${(order) => order.number}
        rowProps=${(order) => ({ class: isMarked(order) ? "marked" : "" })}
        empty="No orders."
      />
    <//>
    <${Panel}
      title="Step ${count} of ${steps.length}${evidence.is_whole ? "" : ", from a longer span"}"
      name="steps"
      tools=${tools}
    >
      <${Table}
        of=${{ data: steps.slice(first, first + STEPS_SHOWN) }}
        columns=${stepColumns}
        empty="No order changed."
        rowProps=${(step, n) => ({ class: isMarked(step.order) ? "marked" : "", "aria-current": first + n + 1 === count })}
      />
    <//>
    ${opened && html`<${OrderHistory} number=${opened} onClose=${() => open()} />`}`;
}
