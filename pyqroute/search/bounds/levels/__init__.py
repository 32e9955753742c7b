"""The level bound.

`grid`, `pool`, `costs`, `pricing` and `proof` work out the bound for any multipliers, and its validity rests
on them alone. `smooth`, `rents`, `tuning` and `bound` only look for good multipliers.
"""
