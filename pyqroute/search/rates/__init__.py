"""The best rates and settings for given routes. That is a concave program, so it is solved exactly."""
