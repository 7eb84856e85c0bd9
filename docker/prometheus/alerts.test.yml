# promtool test rules alerts.test.yml. Each alert is quiet at first, and fires later.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - interval: 1m
    input_series:
      - series: up{job="tidegate", instance="a"}
        values: 1 1 0x5
      - series: up{job="other", instance="b"}
        values: 0x7
    alert_rule_test:
      - {alertname: TidegateDown, eval_time: 3m}
      - alertname: TidegateDown
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: critical, job: tidegate, instance: a}
            exp_annotations:
              summary: a does not answer scrapes. Check the process and the admin token.

  - interval: 1m
    input_series:
      - series: tidegate_node_up{instance="a", pool="main", node="n1"}
        values: 1 0 1 0x5
      - series: tidegate_node_up{instance="b", pool="main", node="n1"}
        values: 1 0 1 0x5
      - series: tidegate_node_up{instance="a", pool="main", node="n2"}
        values: 1x8
    alert_rule_test:
      - {alertname: TidegateNodeDown, eval_time: 4m}
      - alertname: TidegateNodeDown
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, pool: main, node: n1}
            exp_annotations:
              summary: Node n1 of pool main is down.

  - interval: 1m
    input_series:
      - series: tidegate_node_up{instance="a", pool="main", node="n1"}
        values: 0x8
      - series: tidegate_node_up{instance="a", pool="main", node="n2"}
        values: 1x4 0x3
    alert_rule_test:
      - {alertname: TidegatePoolDown, eval_time: 4m}
      - alertname: TidegatePoolDown
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: critical, pool: main, instance: a}
            exp_annotations:
              summary: a reaches no node of pool main.

  - interval: 1m
    input_series:
      - series: tidegate_pool_failovers_total{pool="main"}
        values: 0x10 1x10 2+1x10
    alert_rule_test:
      - {alertname: TidegateNodeFlapping, eval_time: 20m}
      - alertname: TidegateNodeFlapping
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warning, pool: main}
            exp_annotations:
              summary: Nodes keep leaving pool main. Check the network and the pool's timeout.

  - interval: 1m
    input_series:
      - series: tidegate_config_valid{instance="a"}
        values: 1 0x10
    alert_rule_test:
      - {alertname: TidegateConfigRefused, eval_time: 4m}
      - alertname: TidegateConfigRefused
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations:
              summary: a refused its config and would not restart. Run tidegate status.

  - interval: 1m
    input_series:
      - series: tidegate_pool_settled{pool="main"}
        values: 1 0x60
    alert_rule_test:
      - {alertname: TidegatePoolUnsettled, eval_time: 35m}
      - alertname: TidegatePoolUnsettled
        eval_time: 50m
        exp_alerts:
          - exp_labels: {severity: warning, pool: main}
            exp_annotations:
              summary: Pool main has not reached its config's layout. Run tidegate status.

  - interval: 1m
    input_series:
      - series: tidegate_command_duration_seconds_count{pool="main", command="set"}
        values: 0+1000x30
      - series: tidegate_pool_errors_total{pool="main"}
        values: 0+5x15 125+50x14
    alert_rule_test:
      - {alertname: TidegateErrors, eval_time: 15m}
      - alertname: TidegateErrors
        eval_time: 28m
        exp_alerts:
          - exp_labels: {severity: critical, pool: main}
            exp_annotations:
              summary: Over 1% of the commands for pool main fail.

  - interval: 1m
    input_series:
      - series: tidegate_pool_hits_total{pool="main"}
        values: 0+9000x80 726000+6000x25
      - series: tidegate_pool_misses_total{pool="main"}
        values: 0+1000x80 84000+4000x25
    alert_rule_test:
      - {alertname: TidegateHitRatioFell, eval_time: 80m}
      - alertname: TidegateHitRatioFell
        eval_time: 100m
        exp_alerts:
          - exp_labels: {severity: warning, pool: main}
            exp_annotations:
              summary: The hit ratio of pool main is over 10 points lower than an hour ago.

  - interval: 1m
    input_series:
      - series: tidegate_command_duration_seconds_bucket{pool="main", command="get", le="0.001024"}
        values: 0+1000x15 15900+900x20
      - series: tidegate_command_duration_seconds_bucket{pool="main", command="get", le="0.131072"}
        values: 0+1000x36
      - series: tidegate_command_duration_seconds_bucket{pool="main", command="get", le="+Inf"}
        values: 0+1000x36
    alert_rule_test:
      - {alertname: TidegateSlowReads, eval_time: 15m}
      - alertname: TidegateSlowReads
        eval_time: 32m
        exp_alerts:
          - exp_labels: {severity: warning, pool: main}
            exp_annotations:
              summary: Over 1% of the reads of pool main take more than 50 ms.

  - interval: 1m
    input_series:
      - series: tidegate_client_rejected_total{instance="a"}
        values: 0x10 3x5
      - series: tidegate_client_evicted_total{instance="a"}
        values: 0x16
    alert_rule_test:
      - {alertname: TidegateClientsDropped, eval_time: 9m}
      - alertname: TidegateClientsDropped
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations:
              summary: a turns clients away. Raise max_connections or total_buffer.

  - interval: 1m
    input_series:
      - series: tidegate_pool_fenced{instance="a", pool="main"}
        values: 0 1 0 1x5
    alert_rule_test:
      - {alertname: TidegateFenced, eval_time: 3m}
      - alertname: TidegateFenced
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations:
              summary: a is cut off from its cluster. Its reads miss and its writes fail.

  - interval: 1m
    input_series:
      - series: tidegate_pool_config_differs{instance="a", pool="main"}
        values: 0 1x20
    alert_rule_test:
      - {alertname: TidegateConfigDiffers, eval_time: 10m}
      - alertname: TidegateConfigDiffers
        eval_time: 18m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations:
              summary: The file of a has another layout than the cluster.
