"""Lets `python -m zaraba` stand in for the `zaraba` command."""

import sys

from zaraba.cli.main import main

sys.exit(main())
