groups:
  - name: tidegate
    rules:
      - record: pool:tidegate_hit_ratio:rate5m
        expr: |
          sum by (pool) (rate(tidegate_pool_hits_total[5m]))
            / sum by (pool) (rate(tidegate_pool_hits_total[5m]) + rate(tidegate_pool_misses_total[5m]))

      - alert: TidegateDown
        expr: up{job="tidegate"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer scrapes. Check the process and the admin token."

      - alert: TidegateFenced
        expr: max by (instance) (tidegate_pool_fenced) == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} is cut off from its cluster. Its reads miss and its writes fail."

      - alert: TidegateNodeDown
        expr: min by (pool, node) (tidegate_node_up) == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "Node {{ $labels.node }} of pool {{ $labels.pool }} is down."

      - alert: TidegatePoolDown
        expr: sum by (instance, pool) (tidegate_node_up) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} reaches no node of pool {{ $labels.pool }}."

      - alert: TidegateNodeFlapping
        expr: max by (pool) (increase(tidegate_pool_failovers_total[15m])) > 5
        labels: {severity: warning}
        annotations:
          summary: "Nodes keep leaving pool {{ $labels.pool }}. Check the network and the pool's timeout."

      - alert: TidegateConfigRefused
        expr: tidegate_config_valid == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} refused its config and would not restart. Run tidegate status."

      - alert: TidegateConfigDiffers
        expr: max by (instance) (tidegate_pool_config_differs) == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "The file of {{ $labels.instance }} has another layout than the cluster."

      - alert: TidegatePoolUnsettled
        expr: min by (pool) (tidegate_pool_settled) == 0
        for: 45m
        labels: {severity: warning}
        annotations:
          summary: "Pool {{ $labels.pool }} has not reached its config's layout. Run tidegate status."

      - alert: TidegateErrors
        expr: |
          sum by (pool) (rate(tidegate_pool_errors_total[5m]))
            / sum by (pool) (rate(tidegate_command_duration_seconds_count[5m])) > 0.01
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "Over 1% of the commands for pool {{ $labels.pool }} fail."

      - alert: TidegateHitRatioFell
        expr: |
          pool:tidegate_hit_ratio:rate5m < (pool:tidegate_hit_ratio:rate5m offset 1h) - 0.1
            and sum by (pool) (rate(tidegate_pool_misses_total[5m])) > 10
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The hit ratio of pool {{ $labels.pool }} is over 10 points lower than an hour ago."

      - alert: TidegateSlowReads
        expr: |
          histogram_quantile(0.99,
            sum by (pool, le) (rate(tidegate_command_duration_seconds_bucket{command="get"}[5m]))) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Over 1% of the reads of pool {{ $labels.pool }} take more than 50 ms."

      - alert: TidegateClientsDropped
        expr: increase(tidegate_client_rejected_total[5m]) + increase(tidegate_client_evicted_total[5m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} turns clients away. Raise max_connections or total_buffer."
