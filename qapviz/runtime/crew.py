"""The workers of one run or sweep. One that dies, hangs or raises is replaced."""

import logging
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import Any, Self

from qapviz.runtime.backend import Backend
from qapviz.runtime.messages import Compiling, Failure, Order, Prepare, Rest, Stock
from qapviz.runtime.post import IslandError, Post, Terms

POLL_SECONDS = 0.05
REST_SECONDS = 0.3  # for the workers to finish what they are doing, when a run has ended

COMPILING = threading.Event()
COMPILING_NOTICE = "Compiling the search for this computer. That happens once, in under a minute."


class Abandoned(Exception):
    """The host has stopped waiting for answers."""


class Employer:
    """What a crew asks of whoever it works for, and tells them."""

    noun = "Worker"
    log: logging.Handler = logging.NullHandler()

    def seconds(self) -> float:
        """The time on the run's clock."""
        return 0.0

    def gives_up(self) -> bool:
        """Asked now and then during a wait, which ends in `Abandoned` if so."""
        return False

    def on_compile(self) -> None:
        """The wait will be a long one."""

    def on_loss(self, index: int, cause: str, replaced: bool) -> None:
        """A worker has been lost."""


class Crew:
    """Borrows workers from a back end, and returns those that have answered every order."""

    def __init__(self, backend: Backend, employer: Employer) -> None:
        self._backend, self._employer = backend, employer
        self._posts: list[Post] = []
        self._assembling = False
        self._inbox: SimpleQueue[tuple[Post, int, Any]] = SimpleQueue()

    def __enter__(self) -> Self:
        return self

    def assemble(self, size: int, prepare: Prepare, stock: Any, work: float = 0) -> None:
        """Get workers ready. The first goes ahead, so that the others find its compiled code.

        `work` is how many multiplications it takes each of them to draw a population.
        """
        employer = self._employer
        terms = Terms(
            self._backend,
            prepare,
            Stock(stock),
            employer.log,
            employer.seconds,
            deliver=lambda *message: self._inbox.put(message),
            start_seconds=60 + size * (2 + work / 1e8),
        )
        with self._turn_to_assemble():
            for _ in range(size):
                self._posts.append(Post(terms))
            for group in (self._posts[:1], self._posts[1:]):
                for post in group:
                    post.prepare()
                for post in group:
                    while not post.idle:
                        self._listen()

    def send(self, orders: Sequence[Order]) -> None:
        """Give each worker its order."""
        for post, order in zip(self._posts, orders, strict=True):
            post.send(order)

    def collect(self) -> list[Any]:
        """Wait for each worker's answer to its oldest order."""
        for post in self._posts:
            while not post.answers:
                self._listen()
        return [post.answers.popleft() for post in self._posts]

    def share_out(self, orders: Iterator[Order]) -> Iterator[Any]:
        """The answers to orders that any worker can carry out, as they come."""
        for post, order in zip(self._posts * 2, orders, strict=False):  # so that none runs dry
            post.send(order)
        while not all(post.idle for post in self._posts):
            self._listen()
            for post in self._posts:
                while post.answers:
                    if (following := next(orders, None)) is not None:
                        post.send(following)
                    yield post.answers.popleft()

    def __exit__(self, *exception: object) -> None:
        deadline = time.perf_counter() + REST_SECONDS
        busy = set(self._posts)
        for post in busy:
            post.send(Rest())
        with suppress(Empty):
            while busy:
                post, message = self._receive(max(0, deadline - time.perf_counter()))
                if not isinstance(message, Compiling | Failure):
                    post.hear(message)
                if post.idle or isinstance(message, Failure):
                    busy.discard(post)
        for post in self._posts:
            if not post.idle:
                post.link.dismiss()
        self._backend.release([post.link for post in self._posts if post.idle])

    def _receive(self, timeout: float) -> tuple[Post, Any]:
        """The next message, passing over the last words of dismissed workers. Raises `Empty`."""
        while True:
            post, hiring, message = self._inbox.get(timeout=timeout)
            if hiring == post.hirings:
                return post, message

    def _listen(self) -> None:
        """Deal with the next message, or with the lack of one."""
        try:
            post, message = self._receive(POLL_SECONDS)
        except Empty:
            if self._employer.gives_up():
                raise Abandoned from None
            for post in self._posts:
                if failure := post.wait(POLL_SECONDS):
                    self._lose(post, failure)
            return
        if isinstance(message, Failure):
            self._lose(post, message)
        elif isinstance(message, Compiling):
            post.excuse()
            self._compiling()
        else:
            post.hear(message)

    def _lose(self, post: Post, failure: Failure) -> None:
        index, replaced = self._posts.index(post), post.replace(failure)
        self._employer.on_loss(index, failure.cause, replaced)
        if not replaced:
            raise IslandError(
                f"{self._employer.noun} {index + 1} was lost again and again. "
                f"The last time, it {failure.cause.rstrip('.')}."
            )

    def _compiling(self) -> None:
        if self._assembling:
            COMPILING.set()
            self._employer.on_compile()

    @contextmanager
    def _turn_to_assemble(self) -> Iterator[None]:
        while not self._backend.assembling.acquire(timeout=POLL_SECONDS):
            if COMPILING.is_set():
                self._employer.on_compile()
            if self._employer.gives_up():
                raise Abandoned
        self._assembling = True
        try:
            yield
        finally:
            self._assembling = False
            COMPILING.clear()
            self._backend.assembling.release()


def warm_up(backend: Backend, size: int, order: Prepare) -> None:
    """Leave workers with the back end that are ready for a run. Any fault is left to that run."""
    with backend.assembling, suppress(IslandError), Crew(backend, Employer()) as crew:
        crew.assemble(size, order, None)
