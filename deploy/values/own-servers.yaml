# A Kafka and a PostgreSQL that you run yourself, reached with TLS and SASL, from the host network.
kafka:
  servers: ["kafka-1.example.com:9093", "kafka-2.example.com:9093", "kafka-3.example.com:9093"]
  tls: {enabled: true, caSecret: kafka-ca}
  sasl: {mechanism: SCRAM-SHA-512, user: zaraba, secret: {name: kafka-login}}
postgres:
  secret: {name: zaraba-database, key: uri}

listenAddress: $(POD_IP)
colocation: {hostNetwork: true, separateServers: required}
gateway: {tlsSecret: zaraba-tls}
