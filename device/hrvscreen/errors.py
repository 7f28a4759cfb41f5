"""The one kind of failure that is the user's to mend."""


class InputError(Exception):
    """Raised for bad usage or unreadable input, which the user can mend.

    Its one argument is the message: a line that gives the cause, then the cure. The commands
    print it and exit with status 2.

    >>> import hrvscreen
    >>> try:
    ...     hrvscreen.analyze([])
    ... except hrvscreen.InputError as error:
    ...     print(error)
    the array is not one row of numbers; give a single lead, with no channel
    """


class Refusal(InputError):
    """`code` is one of the socket API's error codes."""

    def __init__(self, code: str, message: str, wait_s: float = 0) -> None:
        super().__init__(message)
        self.code = code
        self.wait_s = wait_s
