import os

from hypothesis import HealthCheck, settings

# Set before anything can import juliacall, which would otherwise download Julia.
os.environ["PYTHON_JULIAPKG_OFFLINE"] = "yes"
os.environ["MPLBACKEND"] = "agg"

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")
