"""The two errors that pyqroute raises on purpose."""


class InputError(ValueError):
    """The input cannot be used. The message names the item and the remedy."""


class EngineError(RuntimeError):
    """An engine could not start, failed, or gave an answer that did not survive checking."""
