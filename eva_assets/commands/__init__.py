"""What each `eva` command does. Data goes to standard output, and messages to standard error."""

import sys


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
