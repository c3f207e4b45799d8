"""Each service as a process of its own, on Kafka and PostgreSQL."""
