"""Add subcommands that all have a purpose and an example in their help."""

from __future__ import annotations

import argparse
from typing import Any

Parser = argparse.ArgumentParser


class Commands:
    def __init__(
        self, parser: Parser, module: str | None = None, parents: list[Parser] | None = None
    ) -> None:
        self._prefix = parser.prog
        self._module = module
        self._parents = parents or []
        self._subparsers: Any = parser.add_subparsers(
            title="commands", metavar="COMMAND", dest="action", required=True
        )

    def add(self, name: str, purpose: str, example: str = "") -> Parser:
        parser: Parser = self._subparsers.add_parser(
            name,
            aliases=[name.replace("_", "-")] if "_" in name else [],
            help=purpose,
            description=f"{purpose[0].upper()}{purpose[1:]}.",
            epilog=f"example:\n  {self._prefix} {name} {example}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            parents=self._parents,
        )
        parser.set_defaults(module=self._module or name)
        if "_" in name:
            parser.set_defaults(action=name)
        return parser
