"""Checks every answer before `solve` returns it, and saved ones later, with none of the engines' code."""
