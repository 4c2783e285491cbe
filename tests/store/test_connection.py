"""An interrupt stays an interrupt wherever it meets the driver, so that Ctrl-C and SIGTERM end a process."""

import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from kbgraph.errors import KbgraphError
from tests.runs.faults import locked
from tests.waiting import wait_until


def test_an_interrupt_ends_a_query_that_waits_and_writes_nothing(connection):
    connection.write("CREATE (:Gate)")
    is_locked, has_ended = threading.Event(), threading.Event()

    def hold_and_interrupt():
        with locked(connection, "(node:Gate)") as until_blocked:
            is_locked.set()
            until_blocked()
            signal.pthread_kill(threading.main_thread().ident, signal.SIGUSR1)
            wait_until(has_ended.is_set)

    earlier = signal.signal(signal.SIGUSR1, signal.default_int_handler)
    with ThreadPoolExecutor(1) as pool:
        holder = pool.submit(hold_and_interrupt)
        try:
            wait_until(is_locked.is_set)
            with pytest.raises(KeyboardInterrupt):
                connection.write("MATCH (gate:Gate) SET gate.passed = true")
        finally:
            has_ended.set()
            signal.signal(signal.SIGUSR1, earlier)
        holder.result()
    assert connection.write("MATCH (gate:Gate) SET gate.seen = true RETURN gate.passed AS passed") == [
        {"passed": None}
    ]


def test_a_failed_clean_up_does_not_hide_an_interrupt(connection):
    def work(transaction):
        try:
            raise KeyboardInterrupt
        finally:
            raise BufferError

    with pytest.raises(KeyboardInterrupt):
        connection.in_read(work)


def test_a_query_that_fails_after_an_interrupt_reports_its_own_error(connection):
    try:
        raise KeyboardInterrupt
    except KeyboardInterrupt:
        with pytest.raises(KbgraphError, match="by zero"):
            connection.read("RETURN 1 / 0")
