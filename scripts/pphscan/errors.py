"""The failures that users are told about in one message, with no traceback."""


class InputError(ValueError):
    """Bad input. The message names the file, the place, the cause and the way out."""


class BudgetExceededError(RuntimeError):
    """A solver ran out of budget before it could answer."""
