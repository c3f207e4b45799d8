"""A replay runs a file of orders through the real services, on the file's own clock.

This package owns playing the rows and writing the outputs. It leaves reading the file to `files`,
parsing each request to the gateway's code, and every market rule to the services.

These must always hold:

- The same input gives the same bytes, in memory or on Kafka.
- Whatever is scheduled for a moment, with its feedback, happens before any row of that time or
  later.
- The output folder changes only when every output is whole.
"""
