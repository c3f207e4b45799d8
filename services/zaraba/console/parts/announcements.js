// Shows the exchange's latest announcement, which opens into a list of the earlier ones.
import { words } from "../format.js";
import { usePolled } from "./data.js";
import { html } from "./html.js";

export function Announcements({ timezone }) {
  const [latest, ...earlier] = [...(usePolled("/announcements", 3).data ?? [])].reverse();
  if (!latest) return null;
  // Swedish dates and times are written as in ISO 8601.
  const times = new Intl.DateTimeFormat("sv-SE", {
    timeZone: timezone,
    dateStyle: "short",
    timeStyle: "medium",
  });
  const line = (news) => {
    const about = `${news.instrument || news.contracts.join(" ")}, ${words(news.cause)}`;
    return html`<span class="quiet">${times.format(news.time_ns / 1e6)}</span> ${news.text} <span class="quiet">(${about})</span>`;
  };
  return html`<details class="announcements" aria-label="Announcements">
    <summary aria-live="polite">${line(latest)}</summary>
    <div>${earlier.map((news) => html`<p key=${news.id}>${line(news)}</p>`)}</div>
  </details>`;
}
