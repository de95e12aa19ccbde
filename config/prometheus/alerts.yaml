# docs/operations.md says what to do about each alert.
groups:
  - name: batchreach-daemon
    rules:
      - alert: BatchreachDown
        expr: up{job="batchreach"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The daemon at {{ $labels.instance }} does not answer."

      - alert: BatchreachBrokerLost
        expr: batchreach_broker_connected == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.plant }} has no connection to its broker."

      - alert: BatchreachSearchFailing
        expr: batchreach_search_failing == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The search fails on {{ $labels.plant }}, and an old plan stands."

      - alert: BatchreachTwoDaemons
        expr: batchreach_rival_daemon == 1
        labels: {severity: critical}
        annotations:
          summary: "Another daemon uses the topics of {{ $labels.plant }}."

      - alert: BatchreachPlanStale
        # A quiet plant may keep its plan for long, but every accepted event gets a schedule.
        expr: |
          batchreach_plan_age_seconds > 300
          and sum without (type, outcome) (increase(batchreach_events_total{outcome="accepted"}[4m])) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.plant }} takes events but publishes no schedule."

      - alert: BatchreachReplanningSlow
        expr: histogram_quantile(0.99, rate(batchreach_event_to_schedule_seconds_bucket[10m])) > 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.plant }} takes over a second to answer some events."

      - alert: BatchreachEventsRejected
        expr: sum without (outcome) (increase(batchreach_events_total{outcome="rejected"}[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.plant }} has rejected events of type {{ $labels.type }}."

      - alert: BatchreachJournalLarge
        expr: batchreach_journal_size_bytes > 4 * 1024^3
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "The journal of {{ $labels.plant }} is over 4 GiB."

  - name: batchreach-plant
    rules:
      - alert: BatchreachWaitLimitBroken
        expr: increase(batchreach_broken_wait_limits_total[15m]) > 0
        labels: {severity: critical}
        annotations:
          summary: "A batch on {{ $labels.plant }} has waited beyond its limit."

      - alert: BatchreachOrdersBlocked
        expr: batchreach_orders_blocked > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Orders on {{ $labels.plant }} cannot be made."

      - alert: BatchreachOrdersLate
        expr: batchreach_orders_late > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Orders on {{ $labels.plant }} are late, or are planned to be."

      - alert: BatchreachUnitDown
        expr: batchreach_unit_state{state="down"} == 1
        for: 30m
        labels: {severity: info}
        annotations:
          summary: "{{ $labels.unit }} on {{ $labels.plant }} has been down for half an hour."
