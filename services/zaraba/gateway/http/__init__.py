"""This package serves the HTTP routes, the WebSocket and the console's files.

It owns the shape of requests and responses, and leaves orders to `gateway.orders` and other actions
to `gateway.actions`. The docstrings of routes and bodies appear on the OpenAPI page.

Every route that gives market or member data needs a login, and shows only what that login may see.
Every refusal has a stable reason and a message.
"""
