-- What is planned. Of an instance's turns, only the one that `results` names counts.

CREATE OR REPLACE VIEW contacts AS
SELECT * EXCLUDE (turn) FROM stored.contacts
SEMI JOIN (FROM results WHERE variant IS NULL) USING (run_id, instance, turn);

CREATE OR REPLACE VIEW variant_contacts AS
SELECT * EXCLUDE (turn) FROM stored.contacts
SEMI JOIN (FROM results WHERE variant IS NOT NULL) USING (run_id, instance, turn);

CREATE OR REPLACE VIEW service AS
SELECT
    run_id, instance, satellite, need, start, "end", wanted, got,
    shortfall_minutes AS shortfall,
    CASE need WHEN 'max_gap_minutes' THEN got <= wanted ELSE got >= wanted END AS met,
    cause, reason, unavoidable_minutes AS unavoidable, band, stations, window_start, window_end
FROM stored.needs
SEMI JOIN results USING (run_id, instance, turn);

CREATE OR REPLACE VIEW recorders AS
SELECT * EXCLUDE (turn), full_gb + old_gb AS missed_gb
FROM stored.recorders SEMI JOIN results USING (run_id, instance, turn);

CREATE OR REPLACE VIEW recorder_levels AS
SELECT * EXCLUDE (turn) FROM stored.recorder_levels SEMI JOIN results USING (run_id, instance, turn);

CREATE OR REPLACE VIEW bookings AS
SELECT * EXCLUDE (turn) FROM stored.bookings SEMI JOIN results USING (run_id, instance, turn);

CREATE OR REPLACE VIEW changes AS
SELECT * EXCLUDE (turn) FROM stored.changes SEMI JOIN results USING (run_id, instance, turn);

CREATE OR REPLACE VIEW provider_spending AS
SELECT
    run_id, instance, provider,
    date_trunc('month', make_timestamp(epoch_us(start)))::DATE AS month,
    count(*) FILTER (status IN ('planned', 'confirmed', 'flown', 'failed')) AS contacts,
    sum(fee) AS fees,
    sum(owed) AS owed
FROM bookings
GROUP BY ALL;

CREATE OR REPLACE VIEW antenna_use AS
SELECT * EXCLUDE (turn) FROM stored.antenna_use SEMI JOIN results USING (run_id, instance, turn);
