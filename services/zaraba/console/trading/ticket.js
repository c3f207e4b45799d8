// Shows the order entry form, with only the choices that the contract takes in its present phase.
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { given, request } from "../exchange.js";
import { grouped, words } from "../format.js";
import { submitted, useAction } from "../parts/data.js";
import { html } from "../parts/html.js";
import { Empty, Field, Outcome, Panel } from "../parts/widgets.js";

const IMMEDIATE = ["ic", "cv"];
const newId = () =>
  `w${Date.now().toString(36)}${crypto.getRandomValues(new Uint16Array(1))[0].toString(36)}`;

export function Ticket({ me, contract, instrument, book, period, canTrade, ...rest }) {
  const phase = book?.status.phase ?? (instrument?.isUnlisted && period?.phase);
  const bar = !canTrade
    ? `The ${words(me.role)} role does not trade.`
    : !contract || !phase
      ? "Choose an instrument."
      : me.contracts && !me.contracts.includes(contract.code)
        ? `This login has no right to trade ${contract.code}.`
        : !["continuous", "pre_open"].includes(phase) &&
          `${instrument.symbol} is ${phase}, and takes no new orders.`;
  return html`<${Panel} title="Order" name="ticket">
    ${bar ? html`<${Empty}>${bar}<//>` : html`<${Form} ...${{ me, contract, instrument, phase }} ...${rest} />`}
  <//>`;
}

function Form({ me, contract, instrument, phase, picked, isLive }) {
  const [action, run] = useAction();
  const [side, setSide] = useState("buy");
  const [chosenKind, setKind] = useState("limit");
  const [chosenAccount, setAccount] = useState("house");
  const [form, id] = [useRef(), useRef(newId())];
  const hasMakers = contract.method === "market_making";
  const isMaker = hasMakers && me.role === "market_maker";
  const account = isMaker ? "house" : chosenAccount;
  const lasting = (names) =>
    names.filter((name) => phase === "continuous" || !IMMEDIATE.includes(name));
  const atMarket =
    phase === "continuous"
      ? contract.market_time_in_force
      : hasMakers
        ? []
        : contract.on_open_time_in_force;
  const validities = {
    limit: lasting(contract.time_in_force),
    market: isMaker ? [] : lasting(atMarket),
  };
  const kinds = Object.keys(validities).filter((name) => validities[name].length);
  const kind = kinds.includes(chosenKind) ? chosenKind : kinds[0];
  const has = (feature) => !isMaker && contract.features.includes(feature);
  useLayoutEffect(() => {
    if (!picked) return;
    setSide(picked.side);
    setKind("limit");
    form.current.elements.price.value = picked.price;
    form.current.elements.qty.select();
  }, [picked]);
  const send = (fields) =>
    run(async () => {
      // The id changes only once an order is taken, so sending again after no answer is safe.
      const sent = request(
        "POST",
        "/orders",
        given({ ...fields, side, id: id.current, instrument: instrument.symbol }),
      );
      sent.catch((error) => {
        if (error.reason === "duplicate_id") id.current = newId();
      });
      const { order } = await sent;
      id.current = newId();
      return outcomeOf(order);
    });
  return html`<form ref=${form} onSubmit=${submitted(send)}>
    <div class="pair">
      <${Field}
        label="Side"
        choices=${["buy", "sell"]}
        value=${side}
        onChange=${(event) => setSide(event.target.value)}
      />
      <${Field}
        label="Type"
        choices=${kinds}
        value=${kind}
        onChange=${(event) => setKind(event.target.value)}
      />
      <${Field}
        label="Lots"
        name="qty"
        type="number"
        min="1"
        max=${Math.min(contract.max_qty, me.max_qty ?? Infinity)}
        defaultValue="1"
        required
      />
      <${Field}
        label="Price"
        name="price"
        inputmode="decimal"
        disabled=${kind === "market"}
        required
      />
      <${Field} label="Validity" name="tif" choices=${validities[kind]} />
      <${Field}
        label="Account"
        name="account"
        choices=${isMaker ? ["house"] : ["house", "customer"]}
        value=${account}
        onChange=${(event) => setAccount(event.target.value)}
      />
      ${account === "customer" && html`<${Field} label="Customer code" name="customer" maxlength="64" />`}
    </div>
    <button class=${side} disabled=${action.isPending || !isLive}>
      ${side === "buy" ? "Buy" : "Sell"} ${instrument.symbol}
    </button>
    <${Outcome} of=${action} />
    <details>
      <summary>Conditions</summary>
      <div class="pair">
        <${Field} label="Give up to" name="give_up" />
        ${validities[kind].includes("gtc") && html`<${Field} label="GTC until" name="expire" placeholder="YYYY-MM-DD" />`}
        ${has("trigger") && !instrument.legs.length && html`<${Field} label="Trigger" name="trigger" inputmode="decimal" />`}
        ${has("min_qty") && phase === "continuous" && html`<${Field} label="Minimum lots" name="min_qty" type="number" min="1" />`}
        ${has("display_qty") && html`<${Field} label="Lots shown" name="display_qty" type="number" min="1" />`}
        ${has("oco") && html`<${Field} label="OCO with id" name="oco" />`}
        ${has("self_match") && html`<${Field} label="Self-match" name="self_match" choices=${["", "cancel_incoming", "cancel_resting", "cancel_both"]} />`}
        ${has("post_only") && html`<label class="tick"><input type="checkbox" name="post_only" value="true" />Post only</label>`}
        ${has("loss_cut") && html`<label class="tick"><input type="checkbox" name="type" value="loss_cut" />Loss-cut</label>`}
      </div>
    </details>
  </form>`;
}

function outcomeOf(order) {
  const filled = order.filled_qty
    ? [
        `${order.side === "buy" ? "Bought" : "Sold"} ${grouped(order.filled_qty)} at ${order.average_price}.`,
      ]
    : [];
  const rest = {
    open: `${grouped(order.open_qty)} working.`,
    cancelled: `${grouped(order.qty - order.filled_qty)} cancelled: ${words(order.cancel_cause)}.`,
  };
  return [...filled, rest[order.status]].join(" ").trim();
}
