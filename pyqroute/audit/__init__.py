"""Checks every answer before `solve` returns it, in plain Python and with none of the engines' code."""
