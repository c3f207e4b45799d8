"""Run `zaraba replay` in this process on rows written as words, and read what it wrote."""

import csv

from tests.harness import ORDER_FIELDS
from zaraba.cli.main import main

POSITIONAL = {
    "reference": ("instrument", "price"),
    "halt": ("instrument",),
    "resume": ("instrument",),
    "final": ("instrument", "price"),
    "override": ("instrument", "price"),
    "register": ("trader", "counterparty"),
    "collateral": ("member", "amount"),
    "challenge": ("trader", "trade"),
    "correct": ("member", "instrument", "side", "qty", "price"),
    **dict.fromkeys(["invalidate", "uphold"], ("trade",)),
    **dict.fromkeys(["offset", "exercise"], ("trader", "instrument", "qty")),
    **dict.fromkeys(["give_up", "accept", "decline"], ("trader", "id", "counterparty")),
}


def write_orders(path, script):
    """Lines such as "10:00 new A a1 EY-2703 buy 5 99.000 tif=gtc", or "date 2026-12-22"."""
    rows, date = [], "2026-12-21"
    for time, action, *words in (line.split() for line in script.strip().splitlines()):
        if time == "date":
            date = action
            continue
        plain = [word for word in words if "=" not in word[1:]]
        row = dict(zip(POSITIONAL.get(action, ORDER_FIELDS), plain, strict=False))
        row |= dict(word.split("=", 1) for word in words if "=" in word[1:])
        rows.append({"time": f"{date}T{time}", "action": action} | row)
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(rows)
    return path


def venue_argument(folder, venue):
    if "\n" not in venue:
        return venue
    (folder / "venue.toml").write_text(venue, encoding="utf-8")
    return str(folder / "venue.toml")


class Results:
    def __init__(self, folder):
        self.folder = folder

    def __call__(self, name, columns, **where):
        """The rows of one output, as the chosen columns joined by spaces."""
        with (self.folder / f"{name}.csv").open(encoding="utf-8", newline="") as file:
            rows = [row for row in csv.DictReader(file) if where.items() <= row.items()]
        return [" ".join(row[column] for column in columns.split()) for row in rows]

    def files(self):
        return {path.name: path.read_bytes() for path in self.folder.iterdir()}


def replay_file(orders, venue, out, *more):
    assert main(["replay", str(orders), "--venue", venue, "--out", str(out), *more]) == 0
    return Results(out)


def replay(folder, venue, script):
    orders = write_orders(folder / "orders.csv", script)
    return replay_file(orders, venue_argument(folder, venue), folder / "out")


def cross(time, symbol, lots, price, buyer="B", seller="S"):
    """Two rows that make one trade."""
    name = f"{symbol}@{time}"
    return f"""{time} new {seller} s{name} {symbol} sell {lots} {price}
        {time} new {buyer} b{name} {symbol} buy {lots} {price}"""
