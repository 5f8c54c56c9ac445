SELECT *, started_at = (SELECT max(started_at) FROM runs) AS latest FROM runs WHERE run_id = $1
