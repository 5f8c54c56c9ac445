"""The errors that are a user's to mend. The command prints them without a traceback."""

from os import PathLike


class I2hsError(Exception):
    """Something is wrong with the input, the settings or the machine, and the text says what."""


class InputError(I2hsError):
    """A file cannot be read. The text names the file, the line if there is one, and the cause."""

    def __init__(self, file: str | PathLike[str], line: int | None, cause: str) -> None:
        super().__init__(file, line, cause)
        self.file, self.line, self.cause = str(file), line, cause

    def __str__(self) -> str:
        place = self.file if self.line is None else f"{self.file}, line {self.line}"
        return f"{place}: {self.cause}"


class SettingsError(I2hsError):
    """A flag, variable or line of the settings file cannot be used."""
