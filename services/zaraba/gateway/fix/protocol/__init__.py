"""This package holds FIX 4.4 itself: tags, framing, message validation and the session layer.

It knows nothing of orders or markets, which it leaves to `gateway.fix.application`. It does no I/O
and reads no clock: bytes and the time go in, and bytes come out. A session hands application
messages on in sequence order, and only once they have passed validation.
"""
