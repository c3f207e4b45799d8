"""This package is the `zaraba` command: its flags, help, printed output and exit codes.

Each subcommand turns its flags into options, and leaves the work to `standalone`, `cluster`,
`replay` or the HTTP client.

Commands and flags are public, so none is removed or given a new meaning. Nothing heavy is imported
until the arguments are parsed, so that --help is quick. Bad input ends in a message and exit code
2, never in a traceback.
"""
