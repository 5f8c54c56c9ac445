SELECT *, coalesce(started_at = (SELECT max(started_at) FROM runs WHERE NOT experiment), false) AS latest
FROM runs
WHERE run_id = $1
