// Lets a trader choose an instrument, from the list of markets or the matrix of calendar spreads.
import { html } from "../parts/html.js";
import { submitted } from "../parts/data.js";
import { Badge, ContractState, Empty, Outcome, Panel } from "../parts/widgets.js";
import { phaseOf, pricesOf } from "./feed.js";

const MATRIX_MONTHS = 5;
const link = (symbol, text) => html`<a href="#/trading/${symbol}" aria-label=${symbol}>${text}</a>`;
const isQuoted = (book) => book && pricesOf(book, "buy").length + pricesOf(book, "sell").length > 0;
const isCalendar = (instrument) => /:calendar:\d+\/\d+$/.test(instrument.symbol);

function Best({ book, side }) {
  const [best] = book ? pricesOf(book, side) : [];
  return html`<span class=${!best ? "quiet" : book.explicit[side].has(best) ? side : "implied"}
    >${best ?? "–"}</span
  >`;
}

export function Markets({ market, code, listed, instruments, feed, symbol }) {
  const row = (instrument, period) => {
    const book = feed.books.get(instrument.symbol);
    const phase = phaseOf(book?.status.phase ?? instrument.phase, period);
    return html`<tr key=${instrument.symbol} aria-current=${instrument.symbol === symbol}>
      <td>${link(instrument.symbol, instrument.symbol.slice(code.length + 1) || code)}</td>
      <td class="number"><${Best} book=${book} side="buy" /></td>
      <td class="number"><${Best} book=${book} side="sell" /></td>
      <td class="number">
        ${phase === period.phase ? book?.status.last : html`<${Badge} state=${phase} />`}
      </td>
    </tr>`;
  };
  const goTo = html`<form
    class="go"
    onSubmit=${submitted(({ to }) => location.assign(`#/trading/${to.trim()}`))}
  >
    <input
      name="to"
      aria-label="Go to a symbol"
      placeholder="Symbol, series or strategy"
      autocomplete="off"
    />
  </form>`;
  const shown = instruments.filter((found) => !isCalendar(found));
  const rows = (period) =>
    shown.length
      ? shown.map((found) => row(found, period))
      : html`<tr>
          <td colspan="4" class="quiet">
            ${listed.data ? "No series has had an order yet." : "Loading…"}
          </td>
        </tr>`;
  return html`<${Panel} title="Markets" name="markets" tools=${goTo}>
    <${Outcome} of=${{ error: !listed.data && listed.error }} />
    <table>
      <thead>
        <tr>
          <th></th>
          <th class="number">Bid</th>
          <th class="number">Offer</th>
          <th class="number">Last</th>
        </tr>
      </thead>
      ${market.periods.map(
        (period) =>
          html`<tbody key=${period.contract}>
            <tr class="contract">
              <td colspan="2"><b>${link(period.contract, period.contract)}</b></td>
              <td colspan="2" class="number">
                <${ContractState} market=${market} period=${period} />
              </td>
            </tr>
            ${period.contract === code && rows(period)}
          </tbody>`,
      )}
    </table>
  <//>`;
}

export function Matrix({ instruments, feed, symbol }) {
  const spreads = new Map(
    instruments.filter(isCalendar).map((found) => [found.symbol.split(":")[2], found.symbol]),
  );
  const futures = instruments.filter((found) => found.kind === "future");
  const rank = (found) =>
    !isQuoted(feed.books.get(found.symbol)) * 2 + (found.month.slice(2) % 3 > 0);
  const months = futures
    .sort((a, b) => rank(a) - rank(b))
    .slice(0, MATRIX_MONTHS)
    .map((found) => found.month)
    .sort();
  const cell = (spread) => {
    const book = feed.books.get(spread);
    return html`<td>
      ${spread && link(spread, html`<${Best} book=${book} side="buy" /> <span class="quiet">${spread === symbol ? "◆" : "/"}</span> <${Best} book=${book} side="sell" />`)}
    </td>`;
  };
  return html`<${Panel}
    title="Calendar spreads"
    name="matrix"
    tools=${html`<span class="quiet">bid / offer</span>`}
  >
    ${
      spreads.size
        ? html`<table>
            <thead>
              <tr>
                <th></th>
                ${months.slice(1).map((far) => html`<th>${far}</th>`)}
              </tr>
            </thead>
            <tbody>
              ${months.slice(0, -1).map(
                (near) =>
                  html`<tr>
                    <th>${near}</th>
                    ${months.slice(1).map((far) => cell(spreads.get(`${near}/${far}`)))}
                  </tr>`,
              )}
            </tbody>
          </table>`
        : html`<${Empty}>This contract has no calendar spreads.<//>`
    }
  <//>`;
}
