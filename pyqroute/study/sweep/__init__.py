"""Large studies that survive a crash, on this machine or a Dask cluster."""

from pyqroute.study.sweep.run import load_sweep, sweep

__all__ = ["load_sweep", "sweep"]
