"""Checks every engine's answer before `solve` returns it. It shares no code and no state with any engine."""
