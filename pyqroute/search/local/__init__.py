"""The local search: better routings, with no proof."""
