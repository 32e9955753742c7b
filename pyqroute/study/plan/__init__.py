"""Planning studies: where repeaters gain most, and what a cut costs."""

from pyqroute.study.plan.study import link_failures, place_repeaters, plan

__all__ = ["link_failures", "place_repeaters", "plan"]
