"""What users are told: failures in one message with no traceback, and warnings."""

import errno
import logging
from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input. The message names the file, the place, the cause and the way out."""


class BudgetExceededError(RuntimeError):
    """A solver ran out of budget before it could answer."""


@contextmanager
def blaming(path: object) -> Iterator[None]:
    """Start the message of any InputError with the file's name."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(str(path)):
            raise
        raise InputError(f"{path}: {error}") from None


def explain(error: BaseException) -> str | None:
    """The message for a failure that is no fault of the program; None for any other."""
    if isinstance(error, InputError | BudgetExceededError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory; give the job more, or choose a smaller region"
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        advice = "; free some space and run the same command again" if full else ""
        return f"{place}{error.strerror or error}{advice}"
    return None


@contextmanager
def recorded_warnings() -> Iterator[list[str]]:
    """Collects the warnings that are logged meanwhile, so that results can carry them."""
    messages: list[str] = []

    class Recorder(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            messages.append(record.getMessage())

    recorder, logger = Recorder(logging.WARNING), logging.getLogger("pphscan")
    logger.addHandler(recorder)
    try:
        yield messages
    finally:
        logger.removeHandler(recorder)


def show_messages() -> None:
    """Send the library's notes and warnings to standard error."""

    class Formatter(logging.Formatter):
        def format(self, record: logging.LogRecord) -> str:
            level = "" if record.levelno < logging.WARNING else f"{record.levelname.lower()}: "
            return f"pphscan: {level}{record.getMessage()}"

    handler = logging.StreamHandler()
    handler.setFormatter(Formatter())
    logging.basicConfig(handlers=[handler])
    logging.getLogger("pphscan").setLevel(logging.INFO)
