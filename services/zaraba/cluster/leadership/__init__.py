"""Choose the process that publishes a shard's events and carries the time into its log."""
