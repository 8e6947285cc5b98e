"""What users are told: failures in one message with no traceback, and warnings."""

import errno
import logging
import reprlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from itertools import islice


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


def excerpt(value: object) -> str:
    """A user's value as a message shows it: in quotes, on one line, and cut short if long."""
    if isinstance(value, list | dict):
        return reprlib.repr(value)
    text = str(value)
    return repr(text if len(text) <= 200 else f"{text[:60]}...")


def some_of(names: Sequence[str]) -> str:
    """The first few names for a message, and how many more there are.

    >>> some_of("abcdefg")
    "'a', 'b', 'c', 'd', 'e' and 2 more"
    """
    shown = ", ".join(map(excerpt, names[:5]))
    return f"{shown} and {len(names) - 5:,} more" if len(names) > 5 else shown


def counted(count: int, noun: str) -> str:
    """A count with its noun, in the plural where need be.

    >>> counted(1, "SNP"), counted(2000, "SNP")
    ('1 SNP', '2,000 SNPs')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def suggestion(typed: str, known: Iterable[str]) -> str | None:
    """`did you mean ...?` with the known name that is closest to a mistyped one, if any is."""
    by_lower_case = {name.lower(): name for name in islice(known, 10_000)}
    close = get_close_matches(typed[:200].lower(), by_lower_case, n=1)
    return f"did you mean {by_lower_case[close[0]]!r}?" if close else None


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


@contextmanager
def silenced() -> Iterator[None]:
    """Log no notes or warnings meanwhile, for work that a later step repeats and reports on."""
    logger = logging.getLogger("pphscan")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)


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
