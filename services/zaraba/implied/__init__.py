"""Implied pricing, and the service that publishes it."""
