"""The evaluation of Kar and Mukhopadhyay (arXiv:2603.01197), as tables and figures."""

from pyqroute.study.reproduce.run import reproduce

__all__ = ["reproduce"]
