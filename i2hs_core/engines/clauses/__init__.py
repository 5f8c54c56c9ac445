"""The engine for clauses: I²HS as published and as tuned, and its refinements."""
