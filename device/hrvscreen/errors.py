"""The one kind of failure that is the user's to mend."""


class InputError(Exception):
    """Bad usage or unreadable input. The message is one line: the cause, then the cure."""


class Refusal(InputError):
    """`code` is one of the socket API's error codes."""

    def __init__(self, code: str, message: str, wait_s: float = 0) -> None:
        super().__init__(message)
        self.code = code
        self.wait_s = wait_s
