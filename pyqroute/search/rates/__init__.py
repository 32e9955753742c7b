"""The best rates for fixed routes."""
