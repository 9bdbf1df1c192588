"""The errors that a user can act on."""

from os import PathLike


class InputError(ValueError):
    """Bad input. Its message names the file, the place in it and the cause, as far as each is known."""

    def __init__(self, cause: str, *, place: str = "", file: str | PathLike[str] = "") -> None:
        self.cause, self.place, self.file = cause, place, str(file)
        super().__init__(": ".join(part for part in (self.file, place, cause) if part))

    def within(self, *, place: str = "", file: str | PathLike[str] = "") -> "InputError":
        """The same error, seen from the enclosing place or file."""
        places = ", ".join(part for part in (place, self.place) if part)
        return type(self)(self.cause, place=places, file=self.file or file)


class ModelTooLargeError(InputError):
    """The model would not fit in memory, so it was not built."""


class LicenceError(RuntimeError):
    """The solver's licence refused the model. This says nothing about the instance."""
