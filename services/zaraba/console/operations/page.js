import { html } from "../parts/html.js";
import { Contracts, Instruments } from "./markets.js";
import { Members } from "./members.js";
import { Blocks, Settlement, Trades } from "./trades.js";

export function Operations({ market, subject }) {
  const period = market.periods.find((found) => found.contract === subject) ?? market.periods[0];
  return html`<main class="operations">
    <${Contracts} market=${market} chosen=${period} />
    <${Instruments} period=${period} />
    <${Members} />
    <${Settlement} period=${period} />
    <${Trades} />
    <${Blocks} />
  </main>`;
}
