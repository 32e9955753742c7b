"""Runs a solution event by event, to see what it delivers.

The simulator is given the hardware and what an operator sets: routes, origins, request rates and bright-state
populations. It uses none of the model's formulas for loads, waits or noise, so that it can check them.
"""
