"""Run the `zaraba` command and choose its exit code. Each subcommand has a module of its own."""

from __future__ import annotations

import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module


def main(argv: Sequence[str] | None = None) -> int:
    try:
        return _run(sys.argv[1:] if argv is None else argv)
    except KeyboardInterrupt:
        print("zaraba: interrupted.", file=sys.stderr)
        return 130


def _run(argv: Sequence[str]) -> int:
    # These are imported here so that a Ctrl-C during the import is caught too.
    from zaraba.cli.arguments import build_parser
    from zaraba.cli.build import tune_collector

    parser = build_parser()
    if not argv:
        parser.exit(2, parser.format_help())
    arguments = parser.parse_args(argv)
    if arguments.module in ("serve", "migrate"):
        # A container's first process ignores a signal that it has no handler for.
        code = 0 if arguments.module == "serve" else 128 + signal.SIGTERM
        signal.signal(signal.SIGTERM, lambda *_: os._exit(code))
    if isinstance(sys.stdout, io.TextIOWrapper):  # Files are UTF-8, whatever the locale.
        encoding = None if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    tune_collector()
    # These are imported after parsing, so that --help is quick.
    from zaraba.bus.log import LogError
    from zaraba.messages.codec import DamagedRecordError, UnknownSchemaError
    from zaraba.rulebook.errors import InputError

    try:
        command = import_module(f"zaraba.cli.{arguments.module}")
        gc.freeze()  # Imported objects live for ever, so the collector need not scan them.
        command.run(arguments)
        sys.stdout.flush()
    except (InputError, LogError, DamagedRecordError, UnknownSchemaError) as error:
        print(f"zaraba: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except BrokenPipeError:  # A reader such as `head` has seen enough.
        _drop_output()
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(f"zaraba: {place}{error.strerror or error}.", file=sys.stderr)
        _drop_output()
        return 1
    return 0


def _drop_output() -> None:
    """Discard output that cannot be written, or Python would try again on exit and complain."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
