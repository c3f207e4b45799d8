"""Commands and events, and their Avro encoding."""
