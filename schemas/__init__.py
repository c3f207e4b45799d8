"""The Avro schemas: the one definition of every message."""
