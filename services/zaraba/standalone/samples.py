"""The members and logins of a market's first start."""

from __future__ import annotations

from zaraba.api import Role
from zaraba.gateway.access.passwords import new_password
from zaraba.gateway.gateway import Gateway
from zaraba.standalone.folder import DataFolder

_CLEARING_MEMBERS = {"EXCHANGE": "EXCHANGE", "ALPHA": "ALPHA", "BETA": "BETA", "GAMMA": "ALPHA"}
_TRADERS = {
    "ALPHA.1": Role.TRADER,
    "BETA.1": Role.TRADER,
    "GAMMA.1": Role.TRADER,
    "BETA.MM": Role.MARKET_MAKER,
    "ALPHA.MASTER": Role.MASTER,
    "ALPHA.CLEARING": Role.CLEARING,
    "BETA.CLEARING": Role.CLEARING,
    "EXCHANGE.OPERATOR": Role.OPERATOR,
    "EXCHANGE.SURVEILLANCE": Role.SURVEILLANCE,
}


async def add_samples(gateway: Gateway, folder: DataFolder) -> None:
    """Once in a folder's life. A start that was cut short begins again, with new passwords."""
    if await gateway.database.setting("has_samples"):
        return
    directory = gateway.directory
    passwords = {name: new_password() for name in _TRADERS}
    folder.write_logins((name, passwords[name][0], role) for name, role in _TRADERS.items())
    for code, clearing_member in _CLEARING_MEMBERS.items():
        if code not in directory.members:
            await directory.add_member(code, clearing_member=clearing_member)
    for name, role in _TRADERS.items():
        if name in directory.traders:
            await directory.change_trader(name, passwords[name][1])
        else:
            await directory.add_trader(name, role, passwords[name][1])
    await gateway.database.set(has_samples=True)
