"""Night after night: what was booked, and what changes."""
