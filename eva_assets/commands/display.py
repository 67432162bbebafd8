"""Progress on standard error: bars on a terminal, and elsewhere a line now and then."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from rich.console import Console, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table

from eva_assets.commands import say
from eva_assets.progress import LINE_SECONDS, Work, telling, watched


class _Board:
    def __init__(self) -> None:
        self._works: Sequence[Work] = ()

    def note(self, works: Sequence[Work]) -> None:
        self._works = works

    def bars(self) -> RenderableType:
        table = Table.grid(padding=(0, 2))
        for work in telling(self._works):
            table.add_row(ProgressBar(work.total or None, work.done, width=20), str(work))
        return table

    def print_lines(self, over: threading.Event) -> None:
        while not over.wait(LINE_SECONDS):
            if works := telling(self._works):
                say("; ".join(map(str, works)))


@contextmanager
def showing_progress() -> Iterator[None]:
    console, board = Console(stderr=True, markup=False, highlight=False), _Board()
    if console.is_terminal and not console.is_dumb_terminal:
        live = Live(None, console=console, get_renderable=board.bars, transient=True)
        with live, watched(board.note):
            yield
        return
    over = threading.Event()
    threading.Thread(target=board.print_lines, args=(over,), daemon=True).start()
    try:
        with watched(board.note):
            yield
    finally:
        over.set()
