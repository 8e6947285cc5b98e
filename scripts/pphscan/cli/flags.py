"""The flags of a dataset's options, made from their declarations.

The parser keeps their values as text. They are checked like those of a config or a Python call.
"""

import argparse
from collections.abc import Callable, Mapping

from pphscan.cli.parser import StoreLast
from pphscan.errors import InputError
from pphscan.options import Option, Settings, checked_settings
from pphscan.options.declaration import Options
from pphscan.options.kinds import SWITCH
from pphscan.quantities import whole_number


class FlagError(InputError):
    """A flag has a bad value. The command then exits with 2, as for argparse's own complaints."""


def add_flags(parser: argparse.ArgumentParser, *groups: type[Options]) -> None:
    """Add a flag for each option of these classes, under the class's description."""
    for group in groups:
        add = parser.add_argument_group(str(group.__doc__).removesuffix(".")).add_argument
        for key, option in group.declared().items():
            text = _help(option)
            if option.kind is not SWITCH:
                action = "append" if option.kind.repeats else StoreLast
                add(option.flag, dest=key, action=action, metavar=option.kind.metavar, help=text)
            elif option.default:
                add(option.flag, dest=key, action=argparse.BooleanOptionalAction, help=text)
            else:
                add(option.flag, dest=key, action="store_true", default=None, help=text)


def given_settings(arguments: argparse.Namespace, options: Mapping[str, Option]) -> Settings:
    """The flags among `options` that were given, as checked config keys."""
    try:
        return checked_settings({key: getattr(arguments, key) for key in options}, options)
    except InputError as error:
        raise FlagError(str(error)) from None


def at_least(lowest: int, read: Callable[[str, int], int] = whole_number) -> Callable[[str], int]:
    """An argparse type for a count or a length that is no dataset option, such as `--cores`."""

    def count(text: str) -> int:
        try:
            return read(text, lowest)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return count


def _help(option: Option) -> str:
    text = option.help.replace("`", "").replace("%", "%%")
    if option.kind.repeats:
        return f"{text}; may be repeated"
    has_default = option.default_text and option.default is not False
    return f"{text} (default {option.default_text})" if has_default else text
