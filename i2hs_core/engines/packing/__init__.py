"""The engine for options that collide: pass tables, SatNet and SPOT5."""
