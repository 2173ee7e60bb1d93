"""The one error for input that a person can correct."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input, with the place where it is and its cause. Pages, the API and the commands all show it as it is."""

    def __init__(self, place: str, cause: str) -> None:
        super().__init__(place, cause)
        self.place = place
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}" if self.place else self.cause


class ConflictError(InputError):
    """Input that is valid in itself but clashes with what is already stored."""


@contextmanager
def within(place: str) -> Iterator[None]:
    """Prefix the place of any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        raise placed(error, place) from None


def placed(error: InputError, place: str) -> InputError:
    """What `within` raises. For loops so hot that entering a block for each item would show."""
    return type(error)(", ".join(filter(None, [place, error.place])), error.cause)
