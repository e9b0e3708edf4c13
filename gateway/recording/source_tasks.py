"""Runs the sources, and holds what they deliver until the pipeline takes it."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator, Callable, Iterator, Sequence
from contextlib import asynccontextmanager, contextmanager
from functools import partial
from typing import NamedTuple

from drivers.source import Source
from dsp.samples import Block


class Delivery(NamedTuple):
    source: int
    blocks: Sequence[Block]
    complete_s: float


class SourceTasks:
    def __init__(self, sources: Sequence[Source]) -> None:
        self.sources = sources
        self.tasks: list[asyncio.Task[None]] = []  # one a source; none ends by itself
        self.deliveries: deque[Delivery] = deque()
        self.news = asyncio.Event()
        self._diverted_to: Callable[[Sequence[Block]], None] | None = None

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        self.tasks = [
            asyncio.create_task(source.run(partial(self._deliver, number)))
            for number, source in enumerate(self.sources)
        ]
        try:
            yield
        finally:
            await self.stop()

    async def stop(self) -> None:
        """Returns once the hardware is released."""
        for task in self.tasks:
            task.cancel()
        await asyncio.gather(*self.tasks, return_exceptions=True)

    @contextmanager
    def diverted(self, take: Callable[[Sequence[Block]], None]) -> Iterator[None]:
        """`take` gets every sample, and the pipeline none: a hike has a gap, and none begins."""
        self._diverted_to = take
        try:
            yield
        finally:
            self._diverted_to = None

    def _deliver(self, source: int, blocks: Sequence[Block], complete_s: float) -> None:
        if self._diverted_to:
            self._diverted_to(blocks)
            blocks = ()
        self.deliveries.append(Delivery(source, blocks, complete_s))
        self.news.set()
