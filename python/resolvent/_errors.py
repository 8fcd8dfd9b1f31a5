"""What the package raises."""


class Error(Exception):
    """Any error of Resolvent's own."""


class ReadError(Error, ValueError):
    """A text is malformed, ambiguous, cut short or past a limit. The message has the place."""


class ModelError(Error, ValueError):
    """A problem cannot be built in this way, or cannot be asked this."""


class LimitError(Error):
    """A limit was reached where a part of the answer is of no use."""


class BlackBoxError(Error):
    """A black box is not monotone or answers amiss, or its journal cannot be used."""
