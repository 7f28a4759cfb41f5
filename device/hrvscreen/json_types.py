"""The type of a JSON object, for the socket, the command line and the exports."""

from typing import Any

Json = dict[str, Any]
