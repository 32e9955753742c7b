"""Checks every answer before `solve` returns it. It uses the model alone, and nothing of any engine."""
