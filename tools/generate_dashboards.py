"""Write the Grafana dashboards into the chart. With --check, fail if they are out of date."""

from __future__ import annotations

import re
import sys
from pathlib import Path
from typing import NamedTuple

from grafana_foundation_sdk.builders import common, dashboard, prometheus, stat, timeseries
from grafana_foundation_sdk.cog.builder import Builder
from grafana_foundation_sdk.cog.encoder import JSONEncoder
from grafana_foundation_sdk.models import common as choices
from grafana_foundation_sdk.models.dashboard import (
    DashboardLinkType,
    FieldColorModeId,
    Panel,
    VariableRefresh,
)

FOLDER = Path(__file__).resolve().parents[1] / "charts" / "zaraba" / "dashboards"
SOURCE = choices.DataSourceRef(type_val="prometheus", uid="${datasource}")

ALERTS = "max by (kind, state) (zaraba_alerts)"
CONSOLE = "http://127.0.0.1:8080/console/#/surveillance"  # The chart puts its own address in.


class Graph(NamedTuple):
    title: str
    unit: str
    queries: dict[str, str]  # By legend.


class Tile(NamedTuple):
    """Shows each series' latest value; with no unit, only its name."""

    title: str
    unit: str
    queries: dict[str, str]


def rate(metric: str, by: str, merge: str = "sum") -> str:
    return f"{merge} by ({by}) (rate({metric}[$__rate_interval]))"


def quantiles(metric: str, by: str) -> dict[str, str]:
    buckets = rate(f"{metric}_bucket", f"le, {by}")
    return {
        f"{{{{{by}}}}} {name}": f"histogram_quantile({share}, {buckets})"
        for name, share in (("median", 0.5), ("99%", 0.99))
    }


def each(metric: str, *labels: str) -> dict[str, str]:
    """Every replica reports the same market, so their figures are merged, never added."""
    legend = " ".join(f"{{{{{label}}}}}" for label in labels)
    return {legend: f"max by ({', '.join(labels)}) ({metric})"}


def each_rate(metric: str, label: str, merge: str = "max") -> dict[str, str]:
    return {f"{{{{{label}}}}}": rate(metric, label, merge)}


DASHBOARDS: dict[str, list[Graph | Tile]] = {
    "market": [
        Tile("Phase", "", each("zaraba_phase == 1", "contract", "phase")),
        Tile("Halted books", "none", each("zaraba_halted_books", "contract")),
        Graph(
            "Last price: $contract",
            "none",
            each('zaraba_price{contract="$contract", kind="last"}', "instrument"),
        ),
        Graph(
            "Best bid and offer: $contract",
            "none",
            each('zaraba_price{contract="$contract", kind=~"bid|offer"}', "instrument", "kind"),
        ),
        Graph("Lots traded today", "short", each("zaraba_volume_lots", "contract")),
        Graph(
            "Lots resting: $contract",
            "short",
            each('zaraba_depth_lots{contract="$contract"}', "side"),
        ),
        Graph("Orders", "ops", each_rate("zaraba_orders_total", "shard")),
        Graph("Trades", "ops", each_rate("zaraba_trades_total", "shard")),
    ],
    "operations": [
        Tile("Leaders", "", each("zaraba_leader == 1", "shard", "pod")),
        Tile(
            "Ready processes",
            "none",
            {"{{service}}": "sum by (service) (zaraba_ready)"},
        ),
        Graph("Gateway to shard and back", "s", quantiles("zaraba_round_trip_seconds", "shard")),
        Graph("From read to durable", "s", quantiles("zaraba_round_seconds", "service")),
        Graph("Records behind the log", "short", each("zaraba_lag_records", "service")),
        Graph("Messages applied", "ops", each_rate("zaraba_messages_consumed_total", "service")),
        Graph(
            "Records not yet in the audit trail",
            "short",
            each('zaraba_lag_records{service=~"recorder.*"}', "service"),
        ),
        Graph(
            "Messages recorded",
            "ops",
            each_rate('zaraba_messages_consumed_total{service=~"recorder.*"}', "service"),
        ),
        Graph(
            "Refused by a gateway",
            "ops",
            each_rate("zaraba_gateway_rejects_total", "reason", "sum"),
        ),
        Graph("Refused by a shard", "ops", each_rate("zaraba_shard_rejects_total", "reason")),
        Graph(
            "Takeovers in 5 minutes",
            "short",
            {"{{shard}}": "sum by (shard) (increase(zaraba_takeovers_total[5m]))"},
        ),
        Graph("Repeats dropped", "ops", each_rate("zaraba_messages_repeated_total", "service")),
        Graph("FIX sessions", "short", each("zaraba_fix_sessions", "pod")),
        Graph("Market time behind the clock", "s", each("zaraba_clock_lag_seconds", "shard")),
        Graph(
            "CPU",
            "percentunit",
            {"{{pod}}": rate("process_cpu_seconds_total", "pod") + " and on (pod) zaraba_ready"},
        ),
        Graph(
            "Memory",
            "bytes",
            each("process_resident_memory_bytes and on (pod) zaraba_ready", "pod"),
        ),
    ],
    "clearing": [
        Tile(
            "Last day marked",
            "time:YYYY-MM-DD",
            each("1000 * zaraba_settled_day_timestamp_seconds", "contract"),
        ),
        Tile("Ledger imbalance", "none", each("zaraba_ledger_imbalance", "currency")),
        Graph("Open interest", "short", each("zaraba_open_interest_lots", "contract")),
        Graph("Initial margin", "short", each("zaraba_margin_required", "currency")),
        Graph("Members' balances", "short", each("zaraba_member_balances", "currency")),
        Graph("Margin calls", "short", each("zaraba_margin_calls", "currency")),
        Graph("Restricted members", "short", {"members": "max(zaraba_restricted_members)"}),
        Graph(
            "Records not yet booked",
            "short",
            each('zaraba_lag_records{service="clearing"}', "service"),
        ),
    ],
    "surveillance": [
        Tile("Open alerts", "none", each('zaraba_alerts{state="open"}', "kind")),
        Tile("Under investigation", "none", each('zaraba_alerts{state="investigating"}', "kind")),
        Graph("Alerts raised, in all", "short", {"{{kind}}": f"sum by (kind) ({ALERTS})"}),
        Graph("Alerts by state", "short", {"{{state}}": f"sum by (state) ({ALERTS})"}),
        Graph(
            "Records not yet watched",
            "short",
            each('zaraba_lag_records{service=~"surveillance.*"}', "service"),
        ),
    ],
}


def in_namespace(query: str) -> str:
    def narrow(found: re.Match[str]) -> str:
        return f'{found[1]}{{namespace="$namespace"' + (", " if found[2] else "}")

    return re.sub(r"((?:zaraba|process)_\w+)(\{)?", narrow, query)


def panel(shown: Graph | Tile) -> Builder[Panel]:
    built: stat.Panel | timeseries.Panel
    if isinstance(shown, Tile):
        modes = choices.BigValueTextMode
        built = (
            stat.Panel()
            .height(5)
            .text_mode(modes.VALUE_AND_NAME if shown.unit else modes.NAME)
            .color_scheme(dashboard.FieldColor().mode(FieldColorModeId.FIXED).fixed_color("text"))
            .reduce_options(common.ReduceDataOptions().calcs(["lastNotNull"]))
        )
    else:
        legend = common.VizLegendOptions().show_legend(True)
        built = timeseries.Panel().height(8).legend(legend)
    for letter, (name, query) in zip("AB", shown.queries.items(), strict=False):
        target = prometheus.Dataquery().ref_id(letter).expr(in_namespace(query)).legend_format(name)
        built.with_target(target.instant() if isinstance(shown, Tile) else target.range())
    return built.title(shown.title).unit(shown.unit or "none").datasource(SOURCE).span(12)


def variable(name: str, metric: str) -> dashboard.QueryVariable:
    choice = dashboard.QueryVariable(name).query(f"label_values({metric}, {name})")
    return choice.datasource(SOURCE).refresh(VariableRefresh.ON_TIME_RANGE_CHANGED)


def text_of(name: str) -> str:
    others = dashboard.DashboardLink("Zaraba").type(DashboardLinkType.DASHBOARDS).tags(["zaraba"])
    board = (
        dashboard.Dashboard(f"Zaraba: {name}")
        .uid(f"zaraba-{name}")
        .tags(["zaraba"])
        .timezone("utc" if name == "clearing" else "browser")  # Its days are at midnight UTC.
        .refresh("10s")
        .time("now-30m", "now")
        .link(others.include_vars(True).keep_time(True))
        .with_variable(dashboard.DatasourceVariable("datasource").type("prometheus"))
        .with_variable(variable("namespace", "zaraba_build_info"))
    )
    if name == "market":
        board.with_variable(variable("contract", in_namespace("zaraba_price")))
    if name == "surveillance":
        link = dashboard.DashboardLink("Open the alert queue").type(DashboardLinkType.LINK)
        board.link(link.url(CONSOLE).target_blank(True))
    for shown in DASHBOARDS[name]:
        board.with_panel(panel(shown))
    return JSONEncoder(sort_keys=True, indent=1).encode(board.build()) + "\n"


def main() -> None:
    for name in DASHBOARDS:
        path, text = FOLDER / f"{name}.json", text_of(name)
        if "--check" not in sys.argv:
            path.write_text(text)
        elif not path.exists() or path.read_text() != text:
            sys.exit(f"{path.name} is out of date. Run `make dashboards`.")


if __name__ == "__main__":
    main()
