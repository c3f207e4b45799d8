// Confirms an action in a dialog, which says what it will touch and asks for its fields.
import { createContext } from "preact";
import { useContext, useState } from "preact/hooks";
import { given, request } from "../exchange.js";
import { submitted, useAction, usePolled } from "./data.js";
import { html } from "./html.js";
import { closeModal, Field, Modal, Outcome } from "./widgets.js";

const Asking = createContext();
export const REASON = {
  name: "reason",
  label: "Reason, for the audit trail",
  required: true,
  pattern: ".*\\S.*",
};

/** Owns the open dialog, since the row that holds its button may disappear while it is open. */
export function Questions({ children }) {
  const [question, setQuestion] = useState();
  return html`<${Asking.Provider} value=${setQuestion}>
    ${children} ${question && html`<${Question} ...${question} onClose=${() => setQuestion()} />`}
  <//>`;
}

/**
 * Draws a button that asks before it acts. `reach` says what the action will touch: it is a
 * sentence, or `{path, say}`, where `say` makes the sentence from that route's answer.
 */
export function Ask({ label, ...question }) {
  const ask = useContext(Asking);
  return html`<button aria-label=${question.title} onClick=${() => ask({ label, ...question })}>
    ${label}
  </button>`;
}

function Question({
  label,
  title,
  reach,
  fields = [],
  method = "POST",
  path,
  body,
  isDrastic,
  say = (answer) => answer.done,
  onClose,
}) {
  const [action, run] = useAction();
  const asked = usePolled(!action.done && reach?.path);
  const sentence = reach?.path ? asked.data && reach.say(asked.data) : reach;
  const send = (entered) =>
    run(async () => say(await request(method, path, given({ ...body, ...entered }))));
  return html`<${Modal} title=${title} onClose=${onClose}>
    <form onSubmit=${submitted(send)}>
      <h2>${title}</h2>
      ${!action.done && reach && html`<p class="reach">${sentence ?? asked.error?.message ?? "Counting…"}</p>`}
      ${!action.done && [...fields, ...(isDrastic ? [REASON] : [])].map((field) => html`<${Field} ...${field} />`)}
      <${Outcome} of=${action} />
      <div class="row">
        <button
          type="button"
          key=${Boolean(action.done)}
          ref=${(button) => action.done && button?.focus()}
          onClick=${closeModal}
        >
          ${action.done ? "Close" : "Cancel"}
        </button>
        ${!action.done && html`<button class=${isDrastic ? "drastic" : "main"} disabled=${action.isPending}>${label}</button>`}
      </div>
    </form>
  <//>`;
}
