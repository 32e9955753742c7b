"""The level bound.

`grid`, `costs` and `pricing` work out the bound for any multipliers, and its validity rests on them alone.
`smooth` and `tuning` only look for good multipliers.
"""
