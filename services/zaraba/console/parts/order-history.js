import { preciseClock, words } from "../format.js";
import { usePolled } from "./data.js";
import { html } from "./html.js";
import { closeModal, column, Modal, Panel, Table } from "./widgets.js";

const COLUMNS = [
  ["Time", (step) => `${step.time.slice(0, 10)} ${preciseClock(step.time)}`],
  ["Trader", (step) => step.order.trader],
  ["Id", (step) => step.order.id],
  ["Event", (step) => words(step.kind)],
  column("Detail", "text", "text"),
];

export function OrderHistory({ number, onClose }) {
  const title = `History of order ${number}`;
  const steps = usePolled(`/history/${encodeURIComponent(number)}`);
  return html`<${Modal} title=${title} name="wide" onClose=${onClose}>
    <${Panel} title=${title} tools=${html`<button onClick=${closeModal}>Close</button>`}>
      <${Table} of=${steps} columns=${COLUMNS} />
    <//>
  <//>`;
}
