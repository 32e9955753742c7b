"""Checks every answer before `solve` returns it, in plain numpy and with none of the engines' code."""
