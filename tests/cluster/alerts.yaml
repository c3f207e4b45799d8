# For `promtool test rules`. In each story no alert fires at first, and later just one does.
rule_files: [../../charts/zaraba/alerts/rules.yaml]
evaluation_interval: 15s
tests:
  - name: a shard loses its leader, then its standby takes over
    interval: 15s
    input_series:
      - {series: 'zaraba_shard_silent{namespace="x", shard="F"}', values: 0x40}
      - {series: 'zaraba_ready{namespace="x", service="recorder.F", pod="r"}', values: 1x40}
      - {series: 'zaraba_leader{namespace="x", shard="F", pod="a"}', values: 1x8 stale}
      - {series: 'zaraba_leader{namespace="x", shard="F", pod="b"}', values: 0x16 1x23}
    promql_expr_test:
      - {expr: &firing 'sum without (alertstate) (ALERTS{alertstate="firing"})', eval_time: 2m}
      - expr: *firing
        eval_time: 3m
        exp_samples: [{value: 1, labels: '{alertname="ShardHasNoLeader", namespace="x", shard="F", severity="critical"}'}]
  - name: a gateway hears nothing from a shard
    interval: 15s
    input_series:
      - {series: 'zaraba_shard_silent{namespace="x", shard="F"}', values: 0 1 0x6 1x8}
      - {series: 'zaraba_ready{namespace="x", service="recorder.F", pod="r"}', values: 1x40}
      - {series: 'zaraba_leader{namespace="x", shard="F", pod="a"}', values: 1x40}
    promql_expr_test:
      - {expr: *firing, eval_time: 1m}
      - expr: *firing
        eval_time: 3m
        exp_samples: [{value: 1, labels: '{alertname="ShardIsSilent", namespace="x", shard="F", severity="critical"}'}]
  - name: a standby goes; a shard that never had one is left alone
    interval: 1m
    input_series:
      - {series: 'zaraba_leader{namespace="x", shard="F", pod="a"}', values: 1x30}
      - {series: 'zaraba_ready{namespace="x", service="matching.F", pod="a"}', values: 1x30}
      - {series: 'zaraba_leader{namespace="x", shard="F", pod="b"}', values: 0x30}
      - {series: 'zaraba_ready{namespace="x", service="matching.F", pod="b"}', values: 1x5 0x24}
      - {series: 'zaraba_leader{namespace="x", shard="G", pod="c"}', values: 1x30}
      - {series: 'zaraba_ready{namespace="x", service="matching.G", pod="c"}', values: 1x30}
    promql_expr_test:
      - {expr: *firing, eval_time: 12m}
      - expr: *firing
        eval_time: 20m
        exp_samples: [{value: 1, labels: '{alertname="ShardHasNoStandby", namespace="x", shard="F", severity="warning"}'}]
  - name: an upgrade's two handovers, then one each minute
    interval: 1m
    input_series:
      - {series: 'zaraba_takeovers_total{namespace="x", shard="F"}', values: 0 1 2x12 3+1x10}
    promql_expr_test:
      - {expr: *firing, eval_time: 10m}
      - expr: *firing
        eval_time: 24m
        exp_samples: [{value: 1, labels: '{alertname="LeaderIsFlapping", namespace="x", shard="F", severity="warning"}'}]
  - name: one gateway of two goes, then the other
    interval: 15s
    input_series:
      - {series: 'zaraba_ready{namespace="x", service="gateway", pod="a"}', values: 1 stale}
      - {series: 'zaraba_ready{namespace="x", service="gateway", pod="b"}', values: 1x12 stale}
    promql_expr_test:
      - {expr: *firing, eval_time: 3m}
      - expr: *firing
        eval_time: 5m
        exp_samples: [{value: 1, labels: '{alertname="ServiceIsDown", namespace="x", service="gateway", severity="critical"}'}]
  - name: a burst, then a lasting lag
    interval: 1m
    input_series:
      - {series: 'zaraba_lag_records{namespace="x", service="clearing"}', values: 0 9000 0 9000x5}
    promql_expr_test:
      - {expr: *firing, eval_time: 2m}
      - expr: *firing
        eval_time: 6m
        exp_samples: [{value: 1, labels: '{alertname="ServiceIsBehind", namespace="x", service="clearing", severity="warning"}'}]
  - name: a recorder restarts, then stays away
    interval: 15s
    input_series:
      - {series: 'zaraba_shard_silent{namespace="x", shard="F"}', values: 0x40}
      - {series: 'zaraba_leader{namespace="x", shard="F", pod="a"}', values: 1x40}
      - {series: 'zaraba_ready{namespace="x", service="recorder.F", pod="r"}', values: 1 stale 0 1x9 stale}
    promql_expr_test:
      - {expr: *firing, eval_time: 90s}
      - expr: *firing
        eval_time: 5m
        exp_samples: [{value: 1, labels: '{alertname="RecorderIsDown", namespace="x", shard="F", severity="critical"}'}]
  - name: a shard never had a recorder; another shard's, or another market's, does not count
    interval: 15s
    input_series:
      - {series: 'zaraba_shard_silent{namespace="x", shard="F"}', values: 0x40}
      - {series: 'zaraba_leader{namespace="x", shard="F", pod="a"}', values: 1x40}
      - {series: 'zaraba_ready{namespace="x", service="matching.F", pod="a"}', values: 1x40}
      - {series: 'zaraba_ready{namespace="x", service="recorder.G", pod="r"}', values: 1x40}
      - {series: 'zaraba_ready{namespace="y", service="recorder.F", pod="r"}', values: 1x40}
    promql_expr_test:
      - {expr: *firing, eval_time: 30s}
      - expr: *firing
        eval_time: 2m
        exp_samples: [{value: 1, labels: '{alertname="RecorderIsDown", namespace="x", shard="F", severity="critical"}'}]
  - name: a recorder's twin is behind, and then it is too
    interval: 15s
    input_series:
      - {series: 'zaraba_shard_silent{namespace="x", shard="F"}', values: 0x40}
      - {series: 'zaraba_leader{namespace="x", shard="F", pod="a"}', values: 1x40}
      - {series: 'zaraba_ready{namespace="x", service="recorder.F", pod="r"}', values: 1x12 0x27}
      - {series: 'zaraba_ready{namespace="x", service="recorder.F", pod="s"}', values: 0x40}
    promql_expr_test:
      - {expr: *firing, eval_time: 3m}
      - expr: *firing
        eval_time: 5m
        exp_samples: [{value: 1, labels: '{alertname="RecorderIsBehind", namespace="x", shard="F", severity="critical"}'}]
  - name: round trips grow slow
    interval: 1m
    input_series:
      - {series: 'zaraba_round_trip_seconds_bucket{namespace="x", shard="F", le="0.25"}', values: 0+100x10 1090+90x15}
      - {series: 'zaraba_round_trip_seconds_bucket{namespace="x", shard="F", le="1.0"}', values: 0+100x26}
      - {series: 'zaraba_round_trip_seconds_bucket{namespace="x", shard="F", le="+Inf"}', values: 0+100x26}
    promql_expr_test:
      - {expr: *firing, eval_time: 10m}
      - expr: *firing
        eval_time: 20m
        exp_samples: [{value: 1, labels: '{alertname="OrdersAreSlow", namespace="x", shard="F", severity="warning"}'}]
  - name: the database fails over, then stays away
    interval: 15s
    input_series:
      - {series: 'zaraba_database_away{namespace="x"}', values: 0 1 0x6 1x8}
    promql_expr_test:
      - {expr: *firing, eval_time: 1m}
      - expr: *firing
        eval_time: 3m
        exp_samples: [{value: 1, labels: '{alertname="DatabaseIsAway", namespace="x", severity="critical"}'}]
  - name: a snapshot is not saved
    interval: 1m
    input_series:
      - {series: 'zaraba_snapshot_failures_total{namespace="x", service="matching.F"}', values: 0x5 1x5}
    promql_expr_test:
      - {expr: *firing, eval_time: 4m}
      - expr: *firing
        eval_time: 8m
        exp_samples: [{value: 1, labels: '{alertname="SnapshotsAreFailing", namespace="x", service="matching.F", severity="warning"}'}]
  - name: a contract is halted
    interval: 1m
    input_series:
      - {series: 'zaraba_halted_books{namespace="x", contract="F"}', values: 0x2 4x5}
    promql_expr_test:
      - {expr: *firing, eval_time: 2m}
      - expr: *firing
        eval_time: 5m
        exp_samples: [{value: 1, labels: '{alertname="TradingIsHalted", namespace="x", contract="F", severity="warning"}'}]
  - name: prices come at one close, and not at the next
    interval: 1m
    input_series:
      - {series: 'zaraba_prices_due{namespace="x", shard="F"}', values: 0 1 0 1x5}
    promql_expr_test:
      - {expr: *firing, eval_time: 2m}
      - expr: *firing
        eval_time: 6m
        exp_samples: [{value: 1, labels: '{alertname="PricesAreOverdue", namespace="x", shard="F", severity="critical"}'}]
  - name: a call stays unmet
    interval: 1m
    input_series:
      - {series: 'zaraba_restricted_members{namespace="x"}', values: 1x20}
    promql_expr_test:
      - {expr: *firing, eval_time: 10m}
      - expr: *firing
        eval_time: 16m
        exp_samples: [{value: 1, labels: '{alertname="MarginCallIsUnmet", namespace="x", severity="warning"}'}]
  - name: the ledger is short
    interval: 1m
    input_series:
      - {series: 'zaraba_ledger_imbalance{namespace="x", currency="JPY"}', values: 0 0 -1 -1}
    promql_expr_test:
      - {expr: *firing, eval_time: 1m}
      - expr: *firing
        eval_time: 3m
        exp_samples: [{value: 1, labels: '{alertname="LedgerIsUnbalanced", namespace="x", currency="JPY", severity="critical"}'}]
  - name: surveillance raises an alert, and an analyst takes it
    interval: 1m
    input_series:
      - {series: 'zaraba_alerts{namespace="x", kind="wash", state="open"}', values: 0 1 1 0 0}
      - {series: 'zaraba_alerts{namespace="x", kind="wash", state="investigating"}', values: 0 0 0 1 1}
    promql_expr_test:
      - expr: *firing
        eval_time: 2m
        exp_samples: [{value: 1, labels: '{alertname="AbuseIsSuspected", namespace="x", kind="wash", severity="warning"}'}]
      - {expr: *firing, eval_time: 4m}
