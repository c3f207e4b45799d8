// Lets the operator manage members and their logins, and throw a member's kill switch.
import { useState } from "preact/hooks";
import { route } from "../exchange.js";
import { counted, words } from "../format.js";
import { Ask } from "../parts/ask.js";
import { usePolled } from "../parts/data.js";
import { html } from "../parts/html.js";
import { Badge, column, figure, Panel, Table, Tabs } from "../parts/widgets.js";

const ROLES = ["trader", "market_maker", "master", "clearing", "surveillance", "operator"];
const passwordOf = (answer) =>
  `The password of ${answer.trader} is ${answer.password} and will not be shown again.`;

function Switch({ member: { code, suspended_from } }) {
  const reach = {
    path: route("/admin/reach", { member: code }),
    say: (found) =>
      `${counted(found.orders, "order")} in ${counted(found.instruments, "instrument")}, for ${counted(found.qty, "lot")}, will be pulled, and new ones refused.`,
  };
  return suspended_from.length
    ? html`<${Ask}
        label="Reinstate"
        title="Reinstate ${code}"
        path="/admin/reinstate"
        body=${{ member: code }}
        reach="${code} may trade every contract again."
        isDrastic
      />`
    : html`<${Ask}
        label="Kill switch"
        title="Suspend ${code}"
        path="/admin/suspend"
        body=${{ member: code }}
        reach=${reach}
        isDrastic
      />`;
}

function Retirement({ member: { code, retired } }) {
  const label = retired ? "Take back" : "Retire";
  return html`<${Ask}
    label=${label}
    title="${label} ${code}"
    path="/members/${encodeURIComponent(code)}/${retired ? "reinstate" : "retire"}"
    reach=${retired ? "Its logins will work again." : "Its logins will stop. Its history stays."}
    say=${() => `${code} is ${retired ? "a member again" : "retired"}.`}
  />`;
}

function Login({ trader: { name, enabled } }) {
  const [path, label] = [`/traders/${encodeURIComponent(name)}`, enabled ? "Disable" : "Enable"];
  const ends = "Its sessions will end.";
  return html`<${Ask}
      label="New password"
      title="New password for ${name}"
      method="PUT"
      path="${path}/password"
      reach=${ends}
      say=${passwordOf}
    />
    <${Ask}
      label=${label}
      title="${label} ${name}"
      method="PATCH"
      path=${path}
      body=${{ enabled: !enabled }}
      reach=${enabled && ends}
      say=${() => `${name} is ${label.toLowerCase()}d.`}
    />`;
}

const VIEWS = {
  Members: {
    path: "/members",
    rowKey: (member) => member.code,
    columns: [
      column("Code", "code"),
      column("Name", "name"),
      column("Clears through", "clearing_member"),
      ["", (member) => member.suspended_from.length > 0 && html`<${Badge} state="suspended" />`],
      ["", (member) => member.retired && html`<${Badge} state="retired" />`],
      ["", (member) => html`<${Switch} member=${member} />`, "number"],
      ["", (member) => html`<${Retirement} member=${member} />`, "number"],
    ],
    fields: [
      { name: "code", label: "Code", required: true },
      { name: "name", label: "Name" },
      { name: "clearing_member", label: "Clearing member, if not itself" },
    ],
    say: (member) => `${member.code} is admitted.`,
  },
  Logins: {
    path: "/traders",
    rowKey: (trader) => trader.name,
    columns: [
      column("Trader", "name"),
      ["Role", (trader) => words(trader.role)],
      figure("Most lots", "max_qty"),
      figure("Rate", "max_rate"),
      ["", (trader) => html`<${Login} trader=${trader} />`, "number"],
    ],
    fields: [
      { name: "name", label: "MEMBER.DESK", required: true },
      { name: "role", label: "Role", choices: ROLES },
    ],
    say: passwordOf,
  },
};

export function Members() {
  const [chosen, choose] = useState("Members");
  const { path, fields, say, ...table } = VIEWS[chosen];
  const tools = html`<${Tabs} names=${Object.keys(VIEWS)} chosen=${chosen} onChoose=${choose} />
    <${Ask} label="Add" title="Add to ${chosen.toLowerCase()}" ...${{ path, fields, say }} />`;
  return html`<${Panel} title="Membership" tools=${tools}
    ><${Table} of=${usePolled(path, 5)} ...${table}
  /><//>`;
}
