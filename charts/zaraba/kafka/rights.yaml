# What each service's Kafka user may do to the topics, whose names follow kafka.topicPrefix.
# A name that ends in a dot stands for every shard's topic of that kind, and "" for all topics.
# A service reads its own output, to learn what a twin or its last life has published.
gateway:
  Read: [events., implied., prices., alerts., sessions]
  Write: [commands., sessions]
matching:
  Read: [commands., events., exclusions]
  Write: [commands., events.]  # Its leader's commands carry the time.
implied:
  Read: [events., implied.]
  Write: [implied.]
settlement:
  Read: [events., prices.]
  Write: [prices., commands.]  # Its commands carry settlement prices.
surveillance:
  Read: [events., alerts.]
  Write: [alerts.]
recorder:
  Read: [events., alerts., implied., prices.]  # A gateway's snapshot, its first, names them all.
clearing:
  Read: [events.]
  Write: [commands.]  # Its commands restrict members with unmet calls.
archive:
  Read: [""]
  Delete: [""]
