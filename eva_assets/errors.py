"""Errors that a user can act on. The command line prints them without a traceback."""


class EvaError(Exception):
    """Something went wrong, and the message says what and what to do next."""


class InputError(EvaError):
    """A file, a table or a setting cannot be used as it is."""


class FitError(EvaError):
    """The data cannot support the model, or the fit did not converge."""


class StoreError(EvaError):
    """Stored results are missing, out of date, unreadable or cannot be written."""
