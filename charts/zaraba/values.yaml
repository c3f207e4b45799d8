# No image is published. Build deploy/Dockerfile and push it where your cluster can pull it.
image:
  repository: zaraba
  tag: ""  # By default, the chart's appVersion.
  pullPolicy: IfNotPresent
  pullSecrets: []

venue:
  name: tfx-2014  # A shipped venue.
  text: ""        # Or your own: --set-file venue.text=mine.toml
# The venue's shards, as `zaraba venue check` lists them. Add a new one at the end.
shards: [EY, EL, "ON", SW2, SW5, SW7, SW10]

# The first password of EXCHANGE.OPERATOR. It is read only when the market is new.
operatorSecret: {name: zaraba-operator, key: password}
# For a test market: the time that a new one starts at, or `opening`. Empty is real time.
testClock: ""
# Switch the log to this release's behaviour. After that, an older release refuses it.
finishUpgrade: false
logLevel: info
snapshotEvery: 100000
listenAddress: 0.0.0.0  # "$(POD_IP)" keeps a host network's other addresses shut.
monitorPort: 9180

kafka:
  topicPrefix: zaraba.
  topicReplicas: 3
  flush: true  # Write each record to disk before it counts. Without it, a power cut can lose orders.
  # Your own Kafka.
  servers: ["kafka:9092"]
  tls:
    enabled: false
    caSecret: ""    # With the key ca.crt. Empty trusts the system's certificates.
    certSecret: ""  # A kubernetes.io/tls Secret, for mutual TLS.
  sasl:
    mechanism: ""   # PLAIN, SCRAM-SHA-256 or SCRAM-SHA-512.
    user: ""
    secret: {name: "", key: password}
    # A Secret with a password under each service's name. Each then logs in as USER-SERVICE, and
    # only the migration job as `user`. kafka/rights.yaml in this chart has the ACLs to give them.
    servicesSecret: ""
  # Or one made by the Strimzi operator, with TLS, SCRAM and a user for each service.
  # Kafka 4.3.1 needs Strimzi 1.2, watching this release's namespace. `helm uninstall` leaves it.
  strimzi:
    enabled: false
    version: 4.3.1
    brokers: 3
    storage: {size: 100Gi, class: ""}
    resources: {requests: {cpu: "1", memory: 4Gi}, limits: {memory: 4Gi}}

postgres:
  # Your own: a Secret that holds postgresql://USER:PASSWORD@HOST/NAME.
  secret: {name: zaraba-database, key: uri}
  port: 5432  # For the network policy.
  # A role for each service, on either kind of server. The migration job makes them.
  roles:
    secret: ""       # With a password under each service's name. Empty runs all as the owner.
    prefix: zaraba_  # Roles belong to the whole server, so give each market on it its own.
    address: ""      # For your own server: HOST:PORT/NAME, and any ?sslmode=...
  # Or one made by the CloudNativePG operator. `helm uninstall` leaves it.
  cloudNativePG:
    enabled: false
    instances: 3  # Not 2: commits would stop whenever the one replica was away.
    spec: {}      # Merged over the Cluster's spec: `plugins` to back up, `bootstrap.recovery` to restore.
    storage: {size: 50Gi, class: ""}
    resources: {requests: {cpu: "1", memory: 2Gi}, limits: {memory: 2Gi}}

gateway:
  replicas: 2
  autoscaling: {enabled: false, maxReplicas: 6, cpuPercent: 70}  # `replicas` is then the least.
  fixPort: 9878
  httpPort: 8080
  tlsSecret: ""  # A kubernetes.io/tls Secret. Without one, passwords cross the network in clear.
  service: {type: ClusterIP, annotations: {}}
  resources: {requests: {cpu: 500m, memory: 512Mi}, limits: {memory: 2Gi}}

matching:
  standbys: 1
  leaseSeconds: 2
  haltAfterOutage: 0  # Seconds without a leader after which a shard reopens halted; 0 is never.
  resources: {requests: {cpu: 250m, memory: 256Mi}, limits: {memory: 2Gi}}
  shardResources: {}  # By shard, in place of `resources`.

implied:
  resources: {requests: {cpu: 100m, memory: 192Mi}, limits: {memory: 1Gi}}
settlement:
  resources: {requests: {cpu: 100m, memory: 192Mi}, limits: {memory: 1Gi}}
surveillance:
  resources: {requests: {cpu: 100m, memory: 192Mi}, limits: {memory: 1Gi}}
recorder:
  resources: {requests: {cpu: 250m, memory: 256Mi}, limits: {memory: 1Gi}}
clearing:
  resources: {requests: {cpu: 250m, memory: 256Mi}, limits: {memory: 1Gi}}
migration:
  resources: {requests: {cpu: 100m, memory: 192Mi}, limits: {memory: 512Mi}}
# Closed trading days in an S3-style store.
archive:
  enabled: false    # Run `zaraba archive` on the schedule.
  schedule: "0 12 * * 0"
  timeZone: Asia/Tokyo
  to: ""            # s3://BUCKET/PREFIX. Once days are dropped, keep it set: the services read it.
  endpoint: ""      # Such as https://s3.example.com:9000. Empty is Amazon's.
  region: ""
  keepDays: 7
  drop: false       # Let Kafka and PostgreSQL drop what is archived and verified.
  secret: ""        # With the keys keyId and secretKey.
  readerSecret: ""  # Likewise, but only able to read, for every other pod. Empty gives them `secret`.
  resources: {requests: {cpu: 250m, memory: 256Mi}, limits: {memory: 2Gi}}
# Simulated traders, on a gateway of their own.
simulator:
  enabled: false
  seed: 1
  resources: {requests: {cpu: 250m, memory: 256Mi}, limits: {memory: 1Gi}}

# For the pods on an order's way: gateways and matching.
colocation:
  nodeSelector: {}
  tolerations: []  # Every other pod gets these too, Kafka's and PostgreSQL's included.
  priorityClassName: ""
  # CPUs that each pod has to itself, where the kubelet's CPU manager policy is `static`.
  wholeCpus: 0
  gatewaysBesideShards: false  # Prefer a server that runs a shard.
  separateServers: preferred   # Or `required`: a leader and its standby never share a server.
  hostNetwork: false           # Escapes network policies, and needs a privileged namespace.

networkPolicy:
  enabled: true
  tradersFrom: []  # NetworkPolicy peers that may reach FIX and HTTP. Empty is anyone.
  monitoringFrom:
    - namespaceSelector: {matchLabels: {kubernetes.io/metadata.name: monitoring}}
  egressTo: []     # Peers that hold Kafka and PostgreSQL. Empty is anywhere, on their ports.
  archiveTo: []    # Peers that hold the archive. Empty is anywhere, on its port.
  apiServerPorts: [443, 6443]

monitoring:
  prometheusOperator: false  # A PodMonitor and a PrometheusRule.
  labels: {}                 # kube-prometheus-stack wants {release: ITS-RELEASE-NAME}.
  dashboards: false          # A ConfigMap for Grafana's sidecar.
  consoleUrl: http://127.0.0.1:8080  # Where those dashboards' readers reach a gateway.
