"""Checks every answer before `solve` returns it, from the problem's table and with no engine's code."""
