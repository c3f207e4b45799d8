"""This package holds every message that the services exchange or store, and its Avro encoding.

`binary.py` and `codec.py` are written by hand. The other modules are generated from
`schemas/*.avsc` by `make messages`, so change the schema, never the module. Topics and batching are
left to `bus`, and what a message causes to the services.

These must always hold:

- Any Avro library can read the bytes, given the schema.
- A record that any release wrote can be read by every later one.
- A message is never changed once it is published, because its readers share it.
"""
