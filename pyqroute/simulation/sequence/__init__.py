"""An outside check: a solution as a network of SeQUeNCe, the simulator of Argonne National Laboratory.

Exporting needs nothing more. Running needs the extra `pyqroute[sequence]`.
"""
