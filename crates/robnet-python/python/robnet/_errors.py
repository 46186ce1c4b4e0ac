"""What robnet raises, and what it warns of."""


class Error(Exception):
    """Anything that robnet raises. Infeasibility is a status, and no error."""


class InputError(Error, ValueError):
    """A keyword, a file or a table is at fault. The message names the place and the cause."""


class KeywordError(InputError, TypeError):
    """The job has no such keyword."""


class SolverError(Error, RuntimeError):
    """A solver failed on valid input."""


class CheckError(Error):
    """A plan fails its check, so it cannot be carried out."""


class Note(UserWarning):
    """Something was assumed, converted or left unused."""
