# A site of three or more servers beside the members' racks, with Strimzi, CloudNativePG and
# kube-prometheus-stack. Label and taint each server, and give its kubelet the static CPU policy:
#   kubectl label node NAME zaraba/pool=exchange
#   kubectl taint node NAME zaraba/pool=exchange:NoSchedule
kafka:
  strimzi: {enabled: true, storage: {size: 1Ti}}
postgres:
  cloudNativePG: {enabled: true, storage: {size: 500Gi}}

colocation:
  nodeSelector: {zaraba/pool: exchange}
  tolerations: [{key: zaraba/pool, value: exchange, effect: NoSchedule}]
  wholeCpus: 1
  gatewaysBesideShards: true
  separateServers: required
  hostNetwork: false  # true saves a hop, and allows one gateway on each server.

gateway:
  replicas: 3
  autoscaling: {enabled: true, maxReplicas: 9}
  tlsSecret: zaraba-tls
  service: {type: LoadBalancer}
matching:
  haltAfterOutage: 30
  shardResources:
    EY: {limits: {memory: 8Gi}}

monitoring:
  prometheusOperator: true
  labels: {release: kube-prometheus-stack}
  dashboards: true
