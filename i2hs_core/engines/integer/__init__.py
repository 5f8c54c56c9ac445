"""The engine for integer models: rows stay rows, for the SAT solver and for the machine alike."""
