"""The log that services talk over, and the loop that runs a service on it."""
