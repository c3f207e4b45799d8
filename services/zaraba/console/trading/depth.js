// Shows the price ladder, with implied quantity and the login's own orders marked.
import { grouped } from "../format.js";
import { html } from "../parts/html.js";
import { Badge, Empty, Figures, Panel } from "../parts/widgets.js";
import { phaseOf, pricesOf } from "./feed.js";

const LEVELS = 7;

export function Depth({ book, instrument, period, own, isStale, onPick }) {
  const state = isStale ? "disconnected" : phaseOf(book?.status.phase, period);
  if (!book)
    return html`<${Panel} title="Depth" name="depth"
      ><${Empty}
        >${!instrument ? "Choose an instrument." : instrument.isUnlisted ? `${instrument.symbol} is not listed. A series or a strategy is listed by its first order.` : "Loading…"}<//
      ><//
    >`;
  const { last, high, low, volume, reference } = book.status;
  const near = ["buy", "sell"].flatMap((side) => pricesOf(book, side).slice(0, LEVELS));
  // Under market making, a login's own order is not in the public book.
  const prices = [
    ...new Set([
      ...near,
      ...own
        .map((order) => order.price)
        .filter(Boolean)
        .slice(0, LEVELS),
    ]),
  ].sort((a, b) => b - a);
  const most = Math.max(
    1,
    ...prices.flatMap((price) =>
      ["buy", "sell"].map((side) => book.explicit[side].get(price) ?? 0),
    ),
  );
  const mine = (side, price) => {
    const lots = own
      .filter((order) => order.side === side && order.price === price)
      .reduce((sum, order) => sum + order.open_qty, 0);
    return html`<td class="own ${side === "buy" ? "" : "number"}">
      ${lots ? grouped(lots) : ""}
    </td>`;
  };
  const quantity = (side, price) => {
    const [lots, implied] = [book.explicit[side].get(price), book.implied[side].get(price)];
    return html`<td
      colspan="2"
      class="bar ${side} ${side === "buy" ? "number" : ""}"
      style=${{ "--share": `${(100 * (lots ?? 0)) / most}%` }}
    >
      ${grouped(lots)}
      ${implied && html`<span class="implied" title="Implied">+${grouped(implied)}</span>`}
    </td>`;
  };
  const takes = (price) =>
    book.explicit.sell.has(price) || book.implied.sell.has(price) ? "buy" : "sell";
  return html`<${Panel}
    title=${instrument.symbol}
    name="depth"
    tools=${html`<${Badge} state=${state} />`}
  >
    <${Figures} of=${{ Last: last, High: high, Low: low, Ref: reference, Lots: grouped(volume) }} />
    ${
      prices.length
        ? html`<table>
              <thead>
                <tr>
                  <th>Own</th>
                  <th colspan="2" class="number">Bid</th>
                  <th class="price">Price</th>
                  <th colspan="2">Offer</th>
                  <th class="number">Own</th>
                </tr>
              </thead>
              <tbody>
                ${prices.map(
                  (price) =>
                    html`<tr key=${price} aria-current=${price === last}>
                      ${mine("buy", price)}${quantity("buy", price)}
                      <td class="price">
                        <button
                          class="plain"
                          title="Put this price in the ticket"
                          onClick=${() => onPick(takes(price), price)}
                        >
                          ${price}
                        </button>
                      </td>
                      ${quantity("sell", price)}${mine("sell", price)}
                    </tr>`,
                )}
              </tbody>
            </table>
            <${Empty}><span class="implied">+n</span> is implied by spreads<//>`
        : html`<${Empty}>No orders.<//>`
    }
  <//>`;
}
