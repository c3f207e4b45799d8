"""Run `zaraba admin`, which sends the operator's actions to a running exchange over HTTP."""

from __future__ import annotations

import getpass
import os
import ssl
import sys
from argparse import Namespace
from collections.abc import Callable
from dataclasses import asdict
from typing import Any
from urllib.parse import quote

import httpx

from zaraba.api import Announcement
from zaraba.bus.log import LogError
from zaraba.cli.loads import (
    load_link,
    load_members,
    load_prices,
    load_scenarios,
    print_answer,
    trader_settings,
)
from zaraba.client import Client, Refused
from zaraba.files.venues import load_rulebook
from zaraba.gateway.actions.catalogue import ACTIONS, LEG_FIELDS
from zaraba.messages.values import AnnouncementCause, AnnouncementKind, Phase
from zaraba.rulebook.errors import InputError, quoted
from zaraba.standalone.folder import DataFolder


def run(arguments: Namespace) -> None:
    url, trader, password = _login(arguments)
    try:
        tls = ssl.create_default_context(cafile=arguments.tls_ca) if arguments.tls_ca else None
        with Client(url, trader, password, tls=tls) as client:
            _COMMANDS.get(arguments.action, _act)(client, arguments)
    except Refused as refused:
        raise InputError(str(refused)) from None
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise LogError(f"Cannot reach the exchange at {url}: {error}. Is it up?") from None
    except (FileNotFoundError, ssl.SSLError) as error:
        raise InputError(f"{arguments.tls_ca}: cannot be used: {error.strerror}.") from None


def _login(arguments: Namespace) -> tuple[str, str, str]:
    """Return the URL, trader and password, from the flags, the environment or the data folder."""
    folder, trader, password = (
        DataFolder(arguments.data),
        arguments.login,
        os.environ.get("ZARABA_PASSWORD"),
    )
    try:
        url = arguments.url or folder.http_url()
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise InputError(
            f"No exchange has run in {folder.path}. Give its --data, or --url."
        ) from None
    if not arguments.url and folder.has_stopped():  # Another exchange may have its port by now.
        raise LogError(f"The exchange in {folder.path} is not running. Start it, or give --data.")
    if not url.startswith(("http://", "https://")):
        raise InputError(f"--url {quoted(url)} must start with http:// or https://.")
    # The folder's passwords are for its own exchange, never for one that --url names.
    if password is None and not arguments.url and folder.logins.exists():
        password = next(
            (row["password"] for row in folder.read_logins() if row["trader"] == trader), None
        )
    if password is None and not sys.stdin.isatty():
        raise InputError(f"Set ZARABA_PASSWORD to the password of {trader}.")
    return url, trader, password or getpass.getpass(f"Password of {trader}: ")


def _given(arguments: Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}


def _act(client: Client, arguments: Namespace) -> None:
    action = ACTIONS[arguments.action]
    fields = _given(arguments, *action.required, *action.optional, "reason", "request_id")
    if action.may_omit_id and "trade" in fields and "counterparty" not in fields:
        fields["counterparty"] = fields.pop("id")  # The only word that was given is the member.
    if action.has_legs and arguments.leg:
        fields["legs"] = [dict(zip(LEG_FIELDS, leg, strict=True)) for leg in arguments.leg]
    print_answer(client.request("POST", action.path(arguments.action), fields))


def _report(client: Client, arguments: Namespace) -> None:
    query = _given(arguments, "period", "member")
    sys.stdout.writelines(client.download(f"/reports/{arguments.name}", format="csv", **query))


def _table(rows: list[dict[str, Any]]) -> None:
    def cell(value: object) -> str:
        return (
            ",".join(value) or "-"
            if isinstance(value, list)
            else "-"
            if value is None
            else str(value)
        )

    lines = (
        [list(rows[0]), *([cell(value) for value in row.values()] for row in rows)]
        if rows
        else [["none"]]
    )
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print(
            "  ".join(text.ljust(width) for text, width in zip(line, widths, strict=True)).rstrip()
        )


def _trader_settings(arguments: Namespace) -> dict[str, Any]:
    return trader_settings(_given(arguments, "role", "contracts", "max_qty", "max_rate", "enabled"))


def _status(client: Client, _: Namespace) -> None:
    market = client.request("GET", "/market")
    print(f"{market['venue']} at {market['time']}")
    by_exchange = _halted_whole(client.announcements())
    rows = []
    for row in market["periods"]:
        code, halted = row["contract"], None
        if count := market["halted"].get(code):
            listed = client.instruments(code)
            total = sum(not one.legs and one.phase is not Phase.EXPIRED for one in listed)
            halted = "all" if count >= total else f"{count} of {total}"
        elif code in by_exchange:
            halted = "all"
        is_stopped = halted == "all" and row["phase"] == Phase.CONTINUOUS
        rows.append(row | {"phase": "halted" if is_stopped else row["phase"], "halted": halted})
    _table(rows)


def _halted_whole(announcements: list[Announcement]) -> set[str]:
    """Books show no halt while the market is shut, nor in an option with no series listed."""
    halted: set[str] = set()
    for news in announcements:
        if news.cause in (AnnouncementCause.OPERATOR, AnnouncementCause.OUTAGE):
            if news.kind is AnnouncementKind.HALT and not news.instrument:
                halted.update(news.contracts)
            elif news.kind is AnnouncementKind.RESUMPTION:
                halted.difference_update(news.contracts)
    return halted


def _export_audit(client: Client, arguments: Namespace) -> None:
    search = _given(arguments, "trader", "member", "instrument", "id", "kind", "since", "until")
    try:
        sys.stdout.writelines(client.download("/audit.csv", **search))
    except httpx.RemoteProtocolError:
        cause = (
            "The exchange has stopped, or cannot read a file of its archive; its log says which."
        )
        raise LogError(f"The export is incomplete. {cause}") from None


def _load_venue(client: Client, arguments: Namespace) -> None:
    flags = {name: True for name in ("dry_run", "insist") if getattr(arguments, name)}
    text = load_rulebook(arguments.venue).text
    answer = client.request("PUT", "/admin/venue", {"text": text, **flags})
    if arguments.dry_run:
        for found in answer["keys"]:
            print(f"{found['key']}: {found['old']} -> {found['new']}\n    {found['effect']}")
        print("" if answer["keys"] else "No key differs from the rules in force.")
        for effect in answer["effects"]:
            print(effect)
    for found in answer.get("objections", ()):
        label = "Insisted on" if arguments.insist else "Needs --insist"
        print(f"{label if found['may_insist'] else 'Refused'}: {found['message']}")
    if answer.get("is_refused"):
        raise InputError(answer["done"])
    print(answer["done"])


def _pull(client: Client, arguments: Namespace) -> None:
    owner = {"trader" if "." in arguments.owner else "member": arguments.owner}
    pulled = client.pull(ids=arguments.id, **owner, **_given(arguments, "instrument", "month"))
    print(f"Pulled {pulled} orders.")


def _listing(path: str) -> Callable[[Client, Namespace], None]:
    return lambda client, _: _table(client.request("GET", path))


def _change(
    method: str, path: str, body: Callable[[Namespace], object]
) -> Callable[[Client, Namespace], None]:
    def change(client: Client, arguments: Namespace) -> None:
        names = {name: quote(str(value), safe="") for name, value in vars(arguments).items()}
        _table([client.request(method, path.format(**names), body(arguments))])

    return change


_COMMANDS: dict[str, Callable[[Client, Namespace], None]] = {
    "status": _status,
    "orders": _listing("/orders"),
    "positions": _listing("/positions"),
    "accounts": lambda client, a: _table([asdict(row) for row in client.accounts(a.member)]),
    "limits": lambda client, a: _table([asdict(row) for row in client.limits(a.member)]),
    "members": _listing("/members"),
    "traders": _listing("/traders"),
    "add-member": _change(
        "POST", "/members", lambda a: _given(a, "code", "name", "clearing_member")
    ),
    "change-member": _change(
        "PATCH", "/members/{code}", lambda a: _given(a, "name", "clearing_member")
    ),
    "retire-member": _change("POST", "/members/{code}/retire", lambda _: None),
    "reinstate-member": _change("POST", "/members/{code}/reinstate", lambda _: None),
    "add-trader": _change("POST", "/traders", lambda a: {"name": a.trader} | _trader_settings(a)),
    "change-trader": _change("PATCH", "/traders/{trader}", _trader_settings),
    "reset-password": _change("PUT", "/traders/{trader}/password", lambda _: {}),
    "notices": _listing("/notices"),
    "link": load_link,
    "load-members": load_members,
    "load-prices": load_prices,
    "load-scenarios": load_scenarios,
    "report": _report,
    "pull": _pull,
    "venue": _load_venue,
    "clock": lambda client, arguments: print(client.admin("clock", time=arguments.time)),
    "audit": _export_audit,
}
