"""This package lets a market's stores stay small: by an archive, or by a bounded history.

It owns the choice of what is archived and what is dropped. It leaves the files to `storage`.

Nothing is dropped unless the operator asks. No record is dropped that a service would read at its
next start. Every step may be cut short, repeated, or run beside a live market.
"""
