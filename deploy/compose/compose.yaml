# A test market on one machine, with simulated traders and no standby:
#   export ZARABA_PASSWORD=$(openssl rand -hex 12)
#   docker compose -f deploy/compose/compose.yaml up --build
# That is the password of EXCHANGE.OPERATOR, of PostgreSQL and of Grafana's admin.
name: zaraba

x-site: &site
  ZARABA_BUS: kafka://kafka:9092
  ZARABA_DATABASE: postgresql://zaraba:${ZARABA_PASSWORD:?Set ZARABA_PASSWORD}@postgres/zaraba

x-service: &service
  image: zaraba:local
  pull_policy: never
  environment: {<<: *site, ZARABA_HOST: 0.0.0.0}
  read_only: true
  restart: unless-stopped
  stop_grace_period: 45s
  depends_on: {migrate: {condition: service_completed_successfully}}
  # One name for them all, by which Prometheus finds each.
  networks: {default: {aliases: [monitored]}}

services:
  migrate:
    image: zaraba:local
    build: {context: ../.., dockerfile: deploy/Dockerfile}
    command: migrate --venue tfx-2014 --start opening --topic-replicas 1 --wait 120
    environment:
      <<: *site
      ZARABA_OPERATOR_PASSWORD: ${ZARABA_PASSWORD:?Set ZARABA_PASSWORD}
    depends_on: [kafka, postgres]

  gateway:
    <<: *service
    command: serve gateway --simulate
    ports: ["127.0.0.1:8080:8080", "127.0.0.1:9878:9878"]
  clearing: {<<: *service, command: serve clearing}
  matching-ey: {<<: *service, command: serve matching --shard EY}
  implied-ey: {<<: *service, command: serve implied --shard EY}
  settlement-ey: {<<: *service, command: serve settlement --shard EY}
  surveillance-ey: {<<: *service, command: serve surveillance --shard EY}
  recorder-ey: {<<: *service, command: serve recorder --shard EY}
  matching-el: {<<: *service, command: serve matching --shard EL}
  implied-el: {<<: *service, command: serve implied --shard EL}
  settlement-el: {<<: *service, command: serve settlement --shard EL}
  surveillance-el: {<<: *service, command: serve surveillance --shard EL}
  recorder-el: {<<: *service, command: serve recorder --shard EL}
  matching-on: {<<: *service, command: serve matching --shard ON}
  implied-on: {<<: *service, command: serve implied --shard ON}
  settlement-on: {<<: *service, command: serve settlement --shard ON}
  surveillance-on: {<<: *service, command: serve surveillance --shard ON}
  recorder-on: {<<: *service, command: serve recorder --shard ON}
  matching-sw2: {<<: *service, command: serve matching --shard SW2}
  implied-sw2: {<<: *service, command: serve implied --shard SW2}
  settlement-sw2: {<<: *service, command: serve settlement --shard SW2}
  surveillance-sw2: {<<: *service, command: serve surveillance --shard SW2}
  recorder-sw2: {<<: *service, command: serve recorder --shard SW2}
  matching-sw5: {<<: *service, command: serve matching --shard SW5}
  implied-sw5: {<<: *service, command: serve implied --shard SW5}
  settlement-sw5: {<<: *service, command: serve settlement --shard SW5}
  surveillance-sw5: {<<: *service, command: serve surveillance --shard SW5}
  recorder-sw5: {<<: *service, command: serve recorder --shard SW5}
  matching-sw7: {<<: *service, command: serve matching --shard SW7}
  implied-sw7: {<<: *service, command: serve implied --shard SW7}
  settlement-sw7: {<<: *service, command: serve settlement --shard SW7}
  surveillance-sw7: {<<: *service, command: serve surveillance --shard SW7}
  recorder-sw7: {<<: *service, command: serve recorder --shard SW7}
  matching-sw10: {<<: *service, command: serve matching --shard SW10}
  implied-sw10: {<<: *service, command: serve implied --shard SW10}
  settlement-sw10: {<<: *service, command: serve settlement --shard SW10}
  surveillance-sw10: {<<: *service, command: serve surveillance --shard SW10}
  recorder-sw10: {<<: *service, command: serve recorder --shard SW10}

  kafka:
    image: apache/kafka:4.3.1
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: PLAINTEXT://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    volumes: ["kafka:/var/lib/kafka/data"]

  postgres:
    image: postgres:17
    restart: unless-stopped
    command: postgres -c max_connections=300
    environment:
      POSTGRES_USER: zaraba
      POSTGRES_PASSWORD: ${ZARABA_PASSWORD:?Set ZARABA_PASSWORD}
    volumes: ["postgres:/var/lib/postgresql/data"]

  prometheus:
    image: prom/prometheus:v3.5.0
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ../../charts/zaraba/alerts/rules.yaml:/etc/prometheus/rules.yaml:ro

  grafana:
    image: grafana/grafana:12.1.0
    ports: ["127.0.0.1:3000:3000"]
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${ZARABA_PASSWORD:?Set ZARABA_PASSWORD}
    volumes:
      - ./grafana-datasource.yaml:/etc/grafana/provisioning/datasources/zaraba.yaml:ro
      - ./grafana-dashboards.yaml:/etc/grafana/provisioning/dashboards/zaraba.yaml:ro
      - ../../charts/zaraba/dashboards:/etc/zaraba/dashboards:ro

volumes:
  kafka:
  postgres:
