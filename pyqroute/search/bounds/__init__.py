"""Upper bounds on the log utility. Each module opens with why its bound is valid."""
