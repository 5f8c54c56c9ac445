-- The answers to models. Of an instance's turns, only the one that `results` names counts.

CREATE OR REPLACE VIEW assignments AS
SELECT * EXCLUDE (turn) FROM stored.assignments SEMI JOIN results USING (run_id, instance, turn);
