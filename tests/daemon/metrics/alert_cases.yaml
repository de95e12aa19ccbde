# For `promtool test rules`. Each alert fires when it should, and not on the near miss beside it.
rule_files: [../../../config/prometheus/alerts.yaml]
evaluation_interval: 1m

tests:
  - name: one missed scrape is no outage
    interval: 1m
    input_series:
      - {series: 'up{job="batchreach", instance="a:8080"}', values: 1 0 1 0 0}
      - {series: 'up{job="other"}', values: 0x4}
    alert_rule_test:
      - {alertname: BatchreachDown, eval_time: 1m}
      - alertname: BatchreachDown
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: critical, job: batchreach, instance: "a:8080"}
            exp_annotations: {summary: "The daemon at a:8080 does not answer."}

  - name: a restart of the broker is no loss
    interval: 1m
    input_series:
      - {series: 'batchreach_broker_connected{plant="jam"}', values: 1 0 0 1 0 0 0}
    alert_rule_test:
      - {alertname: BatchreachBrokerLost, eval_time: 2m}
      - alertname: BatchreachBrokerLost
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, plant: jam}
            exp_annotations: {summary: "jam has no connection to its broker."}

  - name: a search that recovers is let be
    interval: 1m
    input_series:
      - {series: 'batchreach_search_failing{plant="jam"}', values: 0 1 0 1 1}
    alert_rule_test:
      - {alertname: BatchreachSearchFailing, eval_time: 1m}
      - alertname: BatchreachSearchFailing
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: critical, plant: jam}
            exp_annotations: {summary: "The search fails on jam, and an old plan stands."}

  - name: a second daemon is reported at once
    interval: 1m
    input_series:
      - {series: 'batchreach_rival_daemon{plant="jam"}', values: 0 1}
    alert_rule_test:
      - {alertname: BatchreachTwoDaemons, eval_time: 0m}
      - alertname: BatchreachTwoDaemons
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: critical, plant: jam}
            exp_annotations: {summary: "Another daemon uses the topics of jam."}

  - name: an old plan is stale only if events arrive
    interval: 1m
    input_series:
      - {series: 'batchreach_plan_age_seconds{plant="jam"}', values: 0+60x20}
      - {series: 'batchreach_events_total{plant="jam", type="unit_up", outcome="accepted"}', values: 0x10 1+0x9}
    alert_rule_test:
      - {alertname: BatchreachPlanStale, eval_time: 10m}
      - alertname: BatchreachPlanStale
        eval_time: 13m
        exp_alerts:
          - exp_labels: {severity: critical, plant: jam}
            exp_annotations: {summary: "jam takes events but publishes no schedule."}

  - name: replanning is slow only if it stays so
    interval: 1m
    input_series:
      - {series: 'batchreach_event_to_schedule_seconds_bucket{plant="jam", le="1.0"}', values: 0+10x10 100x30}
      - {series: 'batchreach_event_to_schedule_seconds_bucket{plant="jam", le="2.5"}', values: 0+10x41}
      - {series: 'batchreach_event_to_schedule_seconds_bucket{plant="jam", le="+Inf"}', values: 0+10x41}
    alert_rule_test:
      - {alertname: BatchreachReplanningSlow, eval_time: 20m}
      - alertname: BatchreachReplanningSlow
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warning, plant: jam}
            exp_annotations: {summary: "jam takes over a second to answer some events."}

  - name: one rejected event is enough, and duplicates are normal
    interval: 1m
    input_series:
      - {series: 'batchreach_events_total{plant="jam", type="order_placed", outcome="rejected"}', values: 0 0 0 1}
      - {series: 'batchreach_events_total{plant="jam", type="order_placed", outcome="duplicate"}', values: 0 1 2 3}
    alert_rule_test:
      - {alertname: BatchreachEventsRejected, eval_time: 2m}
      - alertname: BatchreachEventsRejected
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: warning, plant: jam, type: order_placed}
            exp_annotations: {summary: "jam has rejected events of type order_placed."}

  - name: a journal of four gigabytes is still below the limit
    interval: 1m
    input_series:
      - {series: 'batchreach_journal_size_bytes{plant="jam"}', values: 4000000000x20 5000000000x20}
    alert_rule_test:
      - {alertname: BatchreachJournalLarge, eval_time: 20m}
      - alertname: BatchreachJournalLarge
        eval_time: 40m
        exp_alerts:
          - exp_labels: {severity: warning, plant: jam}
            exp_annotations: {summary: "The journal of jam is over 4 GiB."}

  - name: only a newly broken wait limit counts
    interval: 1m
    input_series:
      - {series: 'batchreach_broken_wait_limits_total{plant="jam"}', values: 5 5 5 6}
    alert_rule_test:
      - {alertname: BatchreachWaitLimitBroken, eval_time: 2m}
      - alertname: BatchreachWaitLimitBroken
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical, plant: jam}
            exp_annotations: {summary: "A batch on jam has waited beyond its limit."}

  - name: an order may be blocked for a moment
    interval: 1m
    input_series:
      - {series: 'batchreach_orders_blocked{plant="jam"}', values: 0 1x10}
    alert_rule_test:
      - {alertname: BatchreachOrdersBlocked, eval_time: 3m}
      - alertname: BatchreachOrdersBlocked
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, plant: jam}
            exp_annotations: {summary: "Orders on jam cannot be made."}

  - name: a replan may yet save a late order
    interval: 1m
    input_series:
      - {series: 'batchreach_orders_late{plant="jam"}', values: 0 2x20}
    alert_rule_test:
      - {alertname: BatchreachOrdersLate, eval_time: 10m}
      - alertname: BatchreachOrdersLate
        eval_time: 17m
        exp_alerts:
          - exp_labels: {severity: warning, plant: jam}
            exp_annotations: {summary: "Orders on jam are late, or are planned to be."}

  - name: a short repair is no news
    interval: 1m
    input_series:
      - {series: 'batchreach_unit_state{plant="jam", unit="kettle", state="down"}', values: 1x40}
      - {series: 'batchreach_unit_state{plant="jam", unit="filler", state="idle"}', values: 1x40}
    alert_rule_test:
      - {alertname: BatchreachUnitDown, eval_time: 20m}
      - alertname: BatchreachUnitDown
        eval_time: 31m
        exp_alerts:
          - exp_labels: {severity: info, plant: jam, unit: kettle, state: down}
            exp_annotations: {summary: "kettle on jam has been down for half an hour."}
