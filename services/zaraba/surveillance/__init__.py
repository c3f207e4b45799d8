"""Detectors of market abuse, and the service that publishes their alerts."""
