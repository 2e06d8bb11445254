# Prometheus alert rules for processors that are scraped as the job "cirbus".
groups:
  - name: cirbus
    rules:
      - alert: CirbusNotServing
        expr: absent(cirbus_ready == 1)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No processor is serving all its queues.
          description: Requests wait in their queues. Run "cirbus status".

      - alert: CirbusProcessorUnready
        expr: up{job="cirbus"} == 0 or cirbus_ready == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is down, lacks a server or answers nothing."
          description: Its /readyz says which, and "cirbus status" has its last error.

      - alert: CirbusQueueStuck
        expr: cirbus_oldest_request_seconds > 300
        labels: {severity: critical}
        annotations:
          summary: "A request on {{ $labels.queue }} has been in flight for over 5 minutes."
          description: Look in pg_stat_activity for a lock, or a commit that waits for a standby.

      - alert: CirbusDeadLetters
        expr: sum by (reason) (increase(cirbus_dead_letters_total[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "Requests were dead-lettered as {{ $labels.reason }}."
          description: Run "cirbus dead list".

      - alert: CirbusUnreportedFaults
        expr: sum(increase(cirbus_unreported_faults_total[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: Commands had faults, and their senders asked for no reply.
          description: Run "cirbus journal list --outcome rejected".

      - alert: CirbusStaleRepeats
        expr: sum(increase(cirbus_stale_repeats_total[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: A sender repeated commands whose entries had changed since, and they were not executed.
          description: '"cirbus status" and the log name it. It probably reuses one BODID and time.'

      - alert: CirbusMixedPriorities
        expr: sum(increase(cirbus_mixed_priorities_total[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: Requests on an ordered queue have different priorities, so RabbitMQ 4 can reorder them.
          description: The log names the senders.

      - alert: CirbusDenials
        expr: sum(increase(cirbus_bods_total{outcome="denied"}[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: The access policy denied requests.
          description: Run "cirbus journal list --outcome denied".

      - alert: CirbusRepliesUnroutable
        expr: sum(increase(cirbus_unroutable_replies_total[15m])) > 10
        labels: {severity: warning}
        annotations:
          summary: Replies are going to queues that do not exist.
          description: The log has their routing keys.

      - alert: CirbusEventsLagging
        expr: max(min_over_time(cirbus_event_lag_commands[10m])) > 0 and on () sum(increase(cirbus_events_total[10m])) == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Changes are waiting to be published, and none are going out.
          description: Subscribers are out of date. Read the processors' logs.

      - alert: CirbusEventsFarBehind
        expr: max(cirbus_event_lag_commands) > 10000
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Events are over 10,000 commands behind.
          description: Commands come faster than the broker takes their events.

      - alert: CirbusReconnecting
        expr: increase(cirbus_reconnects_total[15m]) > 20 and on (instance) cirbus_ready == 1
        for: 20m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps losing its {{ $labels.server }}."
          description: Its log says why.

      - alert: CirbusQueriesSlow
        expr: histogram_quantile(0.99, sum by (le) (rate(cirbus_request_duration_seconds_bucket{queue="cir.queries"}[10m]))) > 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: One query in a hundred takes over a second.
          description: Narrow or page the queries that read every entry, or add a processor.
