// Draws the console's frame: the login form, a role's menu, the clock and the connection's state.
import { render } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Clearing } from "./clearing.js";
import { logIn } from "./exchange.js";
import { clock, words } from "./format.js";
import { Operations } from "./operations/page.js";
import { Announcements } from "./parts/announcements.js";
import { Questions } from "./parts/ask.js";
import { submitted, useAction, usePolled } from "./parts/data.js";
import { html } from "./parts/html.js";
import { Badge, Empty, Field, Outcome } from "./parts/widgets.js";
import { Surveillance } from "./surveillance/page.js";
import { Trading } from "./trading/page.js";

const PAGES = {
  trading: Trading,
  operations: Operations,
  clearing: Clearing,
  surveillance: Surveillance,
};
// A role starts on its first page. This only tidies the menu: the gateway checks every request.
const PAGES_OF = {
  trader: ["trading", "clearing"],
  market_maker: ["trading", "clearing"],
  master: ["trading", "clearing"],
  clearing: ["clearing", "trading"],
  operator: ["operations", "trading", "clearing", "surveillance"],
  surveillance: ["surveillance", "trading", "clearing"],
};

function App() {
  const [me, setMe] = useState();
  return me ? html`<${Console} me=${me} />` : html`<${Login} onLogin=${setMe} />`;
}

function Login({ onLogin }) {
  const [action, run] = useAction();
  const enter = ({ trader, password }) =>
    run(async () => onLogin(await logIn(trader.trim(), password)));
  useEffect(() => {
    const link = new URLSearchParams(location.hash.slice(1));
    if (link.has("trader") && link.has("password")) {
      history.replaceState(null, "", location.pathname);
      enter(Object.fromEntries(link));
    } else document.querySelector("input").focus();
  }, []);
  return html`<section class="panel login">
    <form onSubmit=${submitted(enter)}>
      <h1>Zaraba</h1>
      <${Field} label="Trader" name="trader" autocomplete="username" required />
      <${Field}
        label="Password"
        name="password"
        type="password"
        autocomplete="current-password"
        required
      />
      <button class="main" disabled=${action.isPending}>Log in</button>
      <${Outcome} of=${action} />
      <p class="quiet">A new market keeps its logins in logins.csv, in its data folder.</p>
    </form>
  </section>`;
}

/** The address is #/PAGE/SUBJECT, where a subject is an instrument or an alert. */
function usePlace() {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => addEventListener("hashchange", () => setHash(location.hash)), []);
  const [, page, ...subject] = hash.split("/");
  return [page, subject.join("/")];
}

function Console({ me }) {
  const { data: market, error } = usePolled("/market", 1);
  const pages = PAGES_OF[me.role];
  const [asked, subject] = usePlace();
  const page = asked || pages[0];
  return html`<header class="top">
      <h1>Zaraba</h1>
      <span class="quiet">${market?.venue}</span>
      <nav>
        ${pages.map((name) => html`<a href="#/${name}" aria-current=${name === page && "page"}>${name[0].toUpperCase() + name.slice(1)}</a>`)}
      </nav>
      ${market && html`<span>${market.time.slice(0, 10)} ${clock(market.time)} <span class="quiet">${market.timezone}</span></span>`}
      <${Badge} state=${error ? "disconnected" : "live"} />
      <span>${me.name} <span class="quiet">${words(me.role)}</span></span>
      <button onClick=${() => location.assign(location.pathname)}>Log out</button>
    </header>
    ${error && html`<p class="banner" role="alert">${error.message} What you see may be out of date. Trying again…</p>`}
    ${market && html`<${Announcements} timezone=${market.timezone} />`}
    <${Questions}>
      ${
        !pages.includes(page)
          ? html`<${Empty}>The ${words(me.role)} role has no such page.<//>`
          : market &&
            html`<${PAGES[page]} me=${me} market=${market} subject=${subject} isLive=${!error} />`
      }
    <//>`;
}

render(html`<${App} />`, document.body);
