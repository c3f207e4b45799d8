groups:
  - name: zaraba
    rules:
      - alert: ShardHasNoLeader
        expr: >-
          max by (namespace, shard) (zaraba_shard_silent)
          unless max by (namespace, shard) (zaraba_leader) == 1
        for: 15s
        labels: {severity: critical}
        annotations:
          summary: "Shard {{ $labels.shard }} has no leader, so nothing trades in it."
          runbook: docs/runbook.md#shardhasnoleader
      - alert: ShardIsSilent
        expr: max by (namespace, shard) (zaraba_shard_silent) == 1
        for: 15s
        labels: {severity: critical}
        annotations:
          summary: "A gateway is refusing orders for shard {{ $labels.shard }}."
          runbook: docs/runbook.md#shardissilent
      - alert: ShardHasNoStandby
        expr: >-
          count by (namespace, shard) (zaraba_leader and on (namespace, pod) zaraba_ready == 1) == 1
          and max_over_time(count by (namespace, shard) (zaraba_leader)[1d:1m]) > 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Shard {{ $labels.shard }} has lost its standby."
          runbook: docs/runbook.md#shardhasnostandby
      - alert: LeaderIsFlapping
        expr: sum by (namespace, shard) (increase(zaraba_takeovers_total[10m])) > 4
        labels: {severity: warning}
        annotations:
          summary: "Shard {{ $labels.shard }} keeps changing its leader."
          runbook: docs/runbook.md#leaderisflapping
      - alert: ServiceIsDown
        expr: >-
          max by (namespace, service) (max_over_time(zaraba_ready{service!~"recorder.*"}[1d]))
          unless max by (namespace, service) (zaraba_ready) == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "No process of {{ $labels.service }} is ready."
          runbook: docs/runbook.md#serviceisdown
      - alert: ServiceIsBehind
        expr: max by (namespace, service) (zaraba_lag_records) > 5000
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.service }} is far behind the log."
          runbook: docs/runbook.md#serviceisbehind
      # The gateways name the shards, so this also finds a recorder that was never started.
      - alert: RecorderIsDown
        expr: >-
          max by (namespace, shard) (zaraba_shard_silent)
          unless on (namespace, shard)
          label_replace(zaraba_ready{service=~"recorder.*"}, "shard", "$1", "service", "recorder[.](.+)")
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Shard {{ $labels.shard }} has no recorder, so history, resends and some logons are refused."
          runbook: docs/runbook.md#recorderisdown
      - alert: RecorderIsBehind
        expr: >-
          max by (namespace, shard)
          (label_replace(zaraba_ready{service=~"recorder.*"}, "shard", "$1", "service", "recorder[.](.+)")) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The recorder of shard {{ $labels.shard }} is behind, so history, resends and some logons wait."
          runbook: docs/runbook.md#recorderisbehind
      - alert: OrdersAreSlow
        expr: >-
          histogram_quantile(0.99,
          sum by (namespace, shard, le) (rate(zaraba_round_trip_seconds_bucket[5m]))) > 0.25
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "One in a hundred requests to shard {{ $labels.shard }} takes over 250 ms."
          runbook: docs/runbook.md#ordersareslow
      - alert: DatabaseIsAway
        expr: max by (namespace) (zaraba_database_away) == 1
        for: 15s
        labels: {severity: critical}
        annotations:
          summary: "A gateway cannot write to PostgreSQL."
          runbook: docs/runbook.md#databaseisaway
      - alert: SnapshotsAreFailing
        expr: sum by (namespace, service) (increase(zaraba_snapshot_failures_total[30m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "A snapshot of {{ $labels.service }} was not saved."
          runbook: docs/runbook.md#snapshotsarefailing
      - alert: TradingIsHalted
        expr: max by (namespace, contract) (zaraba_halted_books) > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.contract }} is halted during its hours."
          runbook: docs/runbook.md#tradingishalted
      - alert: PricesAreOverdue
        expr: min by (namespace, shard) (zaraba_prices_due) > 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "Shard {{ $labels.shard }} is waiting for settlement prices."
          runbook: docs/runbook.md#pricesareoverdue
      - alert: MarginCallIsUnmet
        expr: max by (namespace) (zaraba_restricted_members) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "A member may only reduce its positions."
          runbook: docs/runbook.md#margincallisunmet
      - alert: LedgerIsUnbalanced
        expr: max by (namespace, currency) (abs(zaraba_ledger_imbalance)) > 0
        labels: {severity: critical}
        annotations:
          summary: "The ledger's {{ $labels.currency }} balances do not add up to zero."
          runbook: docs/runbook.md#ledgerisunbalanced
      - alert: AbuseIsSuspected
        expr: max by (namespace, kind) (zaraba_alerts{state="open"}) > 0
        labels: {severity: warning}
        annotations:
          summary: "A {{ $labels.kind }} alert awaits an analyst."
          runbook: docs/runbook.md#abuseissuspected
