-- The first $2 changes: the cancellations of what was frozen or pinned, and then the soonest.
SELECT instance, action, satellite, station, start, "end", provider, fee, note
FROM changes
WHERE run_id = $1
ORDER BY action <> 'cancel' OR note IS NULL, start, instance, id
LIMIT $2
