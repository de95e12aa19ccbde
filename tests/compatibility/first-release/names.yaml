# What the first release offered. Names may be added to the product, but none of these may go.
flags:
  demo: --http --keep-running --speed
  init: folder
  model: --dot --only --start plant_file
  order: --broker --ca-file --cert-file --date-order --decimal --due --file --id --keepalive --key-file
    --log-format --log-level --password-file --plant --prefix --product --quantity --settings --timeout
    --username --weight words
  reductions: --time-limit plant_file
  replay: --at --dispatch --explain --json --no-dispatch --refine-time --report --safety-margin --scenario
    --search-time --seed --settings --start --until source
  run: --broker --ca-file --calm-share --calm-threshold --calm-window --cert-file --command-lead --command-repeat
    --dispatch --horizon --http --keepalive --key-file --log-format --log-level --max-event-rate --max-open-orders
    --memory-limit --no-dispatch --password-file --prefix --refine-time --replan-interval --retention
    --safety-margin --search-time --seed --settings --snapshot-every --speed --state-dir --threads --timing-tolerance
    --username plant
  schema: subject
  simulate: --broker --ca-file --cert-file --json --keepalive --key-file --log-format --log-level --password-file
    --prefix --scenario --seed --settings --speed --until --until-done --username plant_file
  solve: --csv --date-order --decimal --exploration --gantt --immediate-traces --json --memory-limit --no-lookahead
    --non-laziness --orders --seed --sleep-sets --start --threads --time-limit --work-limit plant_file
  status: --all --broker --ca-file --cert-file --json --keepalive --key-file --log-format --log-level
    --password-file --plant --prefix --settings --timeout --username
  verify: --date-order --decimal --orders --start plant_file schedule_file
json:
  replay: broken_waits changeovers cost format journal journal.at journal.kind journal.seq journal.text
    journal.time makespan orders orders.cancelled orders.completed orders.late orders.open plan_changes
    plan_changes.moved plan_changes.near plan_changes.versions plant runs tardiness throughput time_unit_seconds
    utilisation utilisation.filler utilisation.vat
  solve: bound changeovers changeovers.end changeovers.family changeovers.id changeovers.start changeovers.unit
    cost makespan operations operations.end operations.from operations.from.plain_mix operations.id operations.start
    operations.task operations.unit orders orders.completed orders.id origin status trace
  status: prefix schedule state status
metrics:
- batchreach_broken_wait_limits_total counter
- batchreach_broken_wait_limits_total plant
- batchreach_broker_connected gauge
- batchreach_broker_connected plant
- batchreach_broker_disconnections_total counter
- batchreach_broker_disconnections_total plant
- batchreach_commands_total counter
- batchreach_commands_total plant
- batchreach_commands_total type
- batchreach_event_to_schedule_seconds histogram
- batchreach_event_to_schedule_seconds_bucket le
- batchreach_event_to_schedule_seconds_bucket plant
- batchreach_event_to_schedule_seconds_count plant
- batchreach_event_to_schedule_seconds_sum plant
- batchreach_events_total counter
- batchreach_events_total outcome
- batchreach_events_total plant
- batchreach_events_total type
- batchreach_first_schedule_seconds histogram
- batchreach_first_schedule_seconds_bucket le
- batchreach_first_schedule_seconds_bucket plant
- batchreach_first_schedule_seconds_count plant
- batchreach_first_schedule_seconds_sum plant
- batchreach_journal_size_bytes gauge
- batchreach_journal_size_bytes plant
- batchreach_notices_total counter
- batchreach_notices_total plant
- batchreach_notices_total type
- batchreach_orders_blocked gauge
- batchreach_orders_blocked plant
- batchreach_orders_completed_total counter
- batchreach_orders_completed_total plant
- batchreach_orders_late gauge
- batchreach_orders_late plant
- batchreach_orders_open gauge
- batchreach_orders_open plant
- batchreach_plan_age_seconds gauge
- batchreach_plan_age_seconds plant
- batchreach_plan_bound gauge
- batchreach_plan_bound plant
- batchreach_plan_changes_total change
- batchreach_plan_changes_total counter
- batchreach_plan_changes_total plant
- batchreach_plan_cost gauge
- batchreach_plan_cost plant
- batchreach_plan_operations gauge
- batchreach_plan_operations plant
- batchreach_plans_published_total counter
- batchreach_plans_published_total plant
- batchreach_process_cpu_seconds_total counter
- batchreach_process_cpu_seconds_total plant
- batchreach_process_max_fds gauge
- batchreach_process_max_fds plant
- batchreach_process_open_fds gauge
- batchreach_process_open_fds plant
- batchreach_process_resident_memory_bytes gauge
- batchreach_process_resident_memory_bytes plant
- batchreach_process_start_time_seconds gauge
- batchreach_process_start_time_seconds plant
- batchreach_process_virtual_memory_bytes gauge
- batchreach_process_virtual_memory_bytes plant
- batchreach_ready gauge
- batchreach_ready plant
- batchreach_rival_daemon gauge
- batchreach_rival_daemon plant
- batchreach_search_failing gauge
- batchreach_search_failing plant
- batchreach_search_failures_total counter
- batchreach_search_failures_total plant
- batchreach_search_seconds_total counter
- batchreach_search_seconds_total plant
- batchreach_searches_total counter
- batchreach_searches_total plant
- batchreach_states_explored_total counter
- batchreach_states_explored_total plant
- batchreach_stock gauge
- batchreach_stock material
- batchreach_stock plant
- batchreach_stock_capacity gauge
- batchreach_stock_capacity material
- batchreach_stock_capacity plant
- batchreach_unit_state gauge
- batchreach_unit_state plant
- batchreach_unit_state state
- batchreach_unit_state unit
topics:
  acks: Ack.id Ack.reason Ack.retry Ack.seq Ack.status Ack.status=accepted Ack.status=duplicate Ack.status=rejected
  commands: Cancel.operation Cancel.reason Cancel.type Cancel.type=cancel Clean.expires Clean.family Clean.operation
    Clean.type Clean.type=clean Clean.unit Report.type Report.type=report Start.after Start.after_start
    Start.expires Start.from Start.not_before Start.operation Start.task Start.type Start.type=start Start.unit
  events: BatchScrapped.id BatchScrapped.material BatchScrapped.quantity BatchScrapped.source BatchScrapped.source_seq
    BatchScrapped.time BatchScrapped.type BatchScrapped.type=batch_scrapped BatchScrapped.unit MaterialReceived.at
    MaterialReceived.id MaterialReceived.material MaterialReceived.quantity MaterialReceived.source MaterialReceived.source_seq
    MaterialReceived.time MaterialReceived.type MaterialReceived.type=material_received OperationDelayed.expected_end
    OperationDelayed.id OperationDelayed.operation OperationDelayed.source OperationDelayed.source_seq
    OperationDelayed.time OperationDelayed.type OperationDelayed.type=operation_delayed OperationFailed.id
    OperationFailed.operation OperationFailed.reason OperationFailed.source OperationFailed.source_seq
    OperationFailed.time OperationFailed.type OperationFailed.type=operation_failed OperationFinished.id
    OperationFinished.operation OperationFinished.produced OperationFinished.source OperationFinished.source_seq
    OperationFinished.time OperationFinished.type OperationFinished.type=operation_finished OperationRefused.id
    OperationRefused.operation OperationRefused.reason OperationRefused.source OperationRefused.source_seq
    OperationRefused.time OperationRefused.type OperationRefused.type=operation_refused OperationRefused.unit
    OperationStarted.family OperationStarted.from OperationStarted.id OperationStarted.operation OperationStarted.source
    OperationStarted.source_seq OperationStarted.task OperationStarted.time OperationStarted.type OperationStarted.type=operation_started
    OperationStarted.unit OrderCancelled.id OrderCancelled.order OrderCancelled.source OrderCancelled.source_seq
    OrderCancelled.time OrderCancelled.type OrderCancelled.type=order_cancelled OrderChanged.due OrderChanged.id
    OrderChanged.order OrderChanged.product OrderChanged.quantity OrderChanged.source OrderChanged.source_seq
    OrderChanged.time OrderChanged.type OrderChanged.type=order_changed OrderChanged.weight OrderPlaced.due
    OrderPlaced.id OrderPlaced.order OrderPlaced.product OrderPlaced.quantity OrderPlaced.source OrderPlaced.source_seq
    OrderPlaced.time OrderPlaced.type OrderPlaced.type=order_placed OrderPlaced.weight ReceiptExpected.at
    ReceiptExpected.id ReceiptExpected.material ReceiptExpected.quantity ReceiptExpected.source ReceiptExpected.source_seq
    ReceiptExpected.time ReceiptExpected.type ReceiptExpected.type=receipt_expected Snapshot.down Snapshot.down.since
    Snapshot.down.unit Snapshot.down.until Snapshot.families Snapshot.held Snapshot.held.made Snapshot.held.material
    Snapshot.held.unit Snapshot.id Snapshot.runs Snapshot.runs.expected_end Snapshot.runs.family Snapshot.runs.operation
    Snapshot.runs.started Snapshot.runs.task Snapshot.runs.unit Snapshot.shipped Snapshot.source Snapshot.source_seq
    Snapshot.stocks Snapshot.stocks.made Snapshot.stocks.quantity Snapshot.time Snapshot.type Snapshot.type=snapshot
    StockCounted.at StockCounted.id StockCounted.material StockCounted.quantity StockCounted.source StockCounted.source_seq
    StockCounted.time StockCounted.type StockCounted.type=stock_counted UnitDown.id UnitDown.since UnitDown.source
    UnitDown.source_seq UnitDown.time UnitDown.type UnitDown.type=unit_down UnitDown.unit UnitDown.until
    UnitUp.id UnitUp.source UnitUp.source_seq UnitUp.time UnitUp.type UnitUp.type=unit_up UnitUp.unit
  notices: Notice.deadline Notice.due Notice.expected Notice.material Notice.message Notice.operation
    Notice.order Notice.product Notice.quantity Notice.reason Notice.source Notice.task Notice.time Notice.type
    Notice.type=batch_stranded Notice.type=clock_skewed Notice.type=command_unanswered Notice.type=operation_failed
    Notice.type=operation_overdue Notice.type=operation_refused Notice.type=order_at_risk Notice.type=order_blocked
    Notice.type=order_completed Notice.type=order_resumed Notice.type=receipt_overdue Notice.type=short_yield
    Notice.type=snapshot_requested Notice.type=state_corrected Notice.type=unit_overdue Notice.type=wait_at_risk
    Notice.type=wait_exceeded Notice.unit Notice.weight
  schedule: SchedulePayload.as_of SchedulePayload.blocked SchedulePayload.blocked.order SchedulePayload.blocked.reason
    SchedulePayload.bound SchedulePayload.cause SchedulePayload.cause.events SchedulePayload.cause.id
    SchedulePayload.cause.seq SchedulePayload.cause.type SchedulePayload.changeovers SchedulePayload.changeovers.before
    SchedulePayload.changeovers.end SchedulePayload.changeovers.end_at SchedulePayload.changeovers.family
    SchedulePayload.changeovers.id SchedulePayload.changeovers.stage SchedulePayload.changeovers.stage=commanded
    SchedulePayload.changeovers.stage=planned SchedulePayload.changeovers.stage=running SchedulePayload.changeovers.start
    SchedulePayload.changeovers.start_at SchedulePayload.changeovers.unit SchedulePayload.changes SchedulePayload.changes.added
    SchedulePayload.changes.moved SchedulePayload.changes.near SchedulePayload.changes.removed SchedulePayload.changes.shifted
    SchedulePayload.cost SchedulePayload.dispatch SchedulePayload.makespan SchedulePayload.operations
    SchedulePayload.operations.end SchedulePayload.operations.end_at SchedulePayload.operations.from SchedulePayload.operations.id
    SchedulePayload.operations.stage SchedulePayload.operations.stage=commanded SchedulePayload.operations.stage=planned
    SchedulePayload.operations.stage=running SchedulePayload.operations.start SchedulePayload.operations.start_at
    SchedulePayload.operations.task SchedulePayload.operations.unit SchedulePayload.orders SchedulePayload.orders.completed
    SchedulePayload.orders.completed_at SchedulePayload.orders.id SchedulePayload.origin SchedulePayload.speed
    SchedulePayload.status SchedulePayload.status=feasible SchedulePayload.status=infeasible SchedulePayload.status=optimal
    SchedulePayload.status=unknown SchedulePayload.time SchedulePayload.time_unit_seconds SchedulePayload.trace
    SchedulePayload.version
  state: StatePayload.as_of StatePayload.commanded StatePayload.commanded.cancelling StatePayload.commanded.family
    StatePayload.commanded.from StatePayload.commanded.issued StatePayload.commanded.operation StatePayload.commanded.task
    StatePayload.commanded.unit StatePayload.dispatch StatePayload.down StatePayload.down.planned StatePayload.down.since
    StatePayload.down.unit StatePayload.down.until StatePayload.downtime StatePayload.downtime.planned
    StatePayload.downtime.since StatePayload.downtime.unit StatePayload.downtime.until StatePayload.held
    StatePayload.held.deadline StatePayload.held.made StatePayload.held.material StatePayload.held.quantity
    StatePayload.held.unit StatePayload.now StatePayload.orders StatePayload.orders.blocked StatePayload.orders.due
    StatePayload.orders.expected StatePayload.orders.order StatePayload.orders.product StatePayload.orders.quantity
    StatePayload.orders.weight StatePayload.orders_completed StatePayload.origin StatePayload.plant StatePayload.receipts
    StatePayload.receipts.at StatePayload.receipts.material StatePayload.receipts.quantity StatePayload.recent
    StatePayload.recent.orders StatePayload.recent.orders.completed StatePayload.recent.orders.due StatePayload.recent.orders.order
    StatePayload.recent.orders.product StatePayload.recent.orders.quantity StatePayload.recent.orders.weight
    StatePayload.recent.outages StatePayload.recent.outages.planned StatePayload.recent.outages.since
    StatePayload.recent.outages.unit StatePayload.recent.outages.until StatePayload.recent.work StatePayload.recent.work.ended
    StatePayload.recent.work.failed StatePayload.recent.work.family StatePayload.recent.work.from StatePayload.recent.work.operation
    StatePayload.recent.work.started StatePayload.recent.work.task StatePayload.recent.work.unit StatePayload.runs
    StatePayload.runs.expected_end StatePayload.runs.family StatePayload.runs.from StatePayload.runs.operation
    StatePayload.runs.overdue StatePayload.runs.paused StatePayload.runs.started StatePayload.runs.task
    StatePayload.runs.unit StatePayload.speed StatePayload.stocks StatePayload.time StatePayload.time_unit_seconds
    StatePayload.timezone StatePayload.units StatePayload.units.activity StatePayload.units.activity=cleaning
    StatePayload.units.activity=down StatePayload.units.activity=holding StatePayload.units.activity=idle
    StatePayload.units.activity=running StatePayload.units.family StatePayload.units.in_use
  status: DaemonStatus.instance DaemonStatus.state DaemonStatus.state=offline DaemonStatus.state=online
