# One node, such as kind or minikube, with the Strimzi and CloudNativePG operators.
# A test market with simulated traders. Nothing here is redundant.
testClock: opening
simulator: {enabled: true}

kafka:
  topicReplicas: 1
  strimzi:
    enabled: true
    brokers: 1
    storage: {size: 5Gi}
    resources: {requests: {cpu: 250m, memory: 1Gi}, limits: {memory: 1Gi}}
postgres:
  cloudNativePG:
    enabled: true
    instances: 1
    storage: {size: 2Gi}
    resources: {requests: {cpu: 100m, memory: 512Mi}, limits: {memory: 512Mi}}

gateway:
  replicas: 1
  resources: {requests: {cpu: 100m, memory: 192Mi}}
matching:
  standbys: 0
  leaseSeconds: 5
  resources: &small {requests: {cpu: 25m, memory: 128Mi}}
implied: {resources: *small}
settlement: {resources: *small}
surveillance: {resources: *small}
recorder: {resources: *small}
clearing: {resources: *small}
