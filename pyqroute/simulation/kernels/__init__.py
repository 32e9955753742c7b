"""The compiled event loops, and the arrays that they work on."""
