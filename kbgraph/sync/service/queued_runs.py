"""Performs the runs that wait in the database."""

import logging
import time

from kbgraph.runs.request_options import checked_options
from kbgraph.shards import Executor
from kbgraph.store.connection import Connection
from kbgraph.store.runs.attempts import Attempt, CancelledError, OwnershipLostError, error_message, is_outage
from kbgraph.store.runs.run_records import MAX_ATTEMPTS, Run, claim_run, recover_runs
from kbgraph.sync.service.service_state import ServiceState

_log = logging.getLogger("kbgraph")


def recover(connection: Connection, state: ServiceState) -> None:
    # The service's own run is alive, even if it has been silent because Neo4j was away.
    for run in recover_runs(connection, sparing=state.current_run):
        _log.warning("Nobody attended run %s. It is now %s.", run.id, run.status, extra={"run": run.id})


def perform_next_run(connection: Connection, executor: Executor, state: ServiceState) -> bool:
    """False if none was waiting. Whatever goes wrong with a run is recorded on its node."""
    claimed = claim_run(connection)
    if claimed is None:
        return False
    run, attempt = claimed
    _log.info("Run %s (%s) has started.", run.id, run.name, extra={"run": run.id, "attempt": run.attempts})
    start = time.monotonic()
    state.current_run = run.id
    try:
        _perform(connection, executor, run, attempt)
        outcome = "done"
        detail = ""
    except Exception as error:
        outcome = _record_failure(run, attempt, error)
        detail = f" {error_message(error)}"
    except BaseException:
        attempt.requeue(spent=False)
        raise
    finally:
        state.current_run = None
    seconds = time.monotonic() - start
    state.runs[outcome] += 1
    state.run_seconds += seconds
    _log.log(
        logging.INFO if outcome in ("done", "cancelled") else logging.WARNING,
        f"Run %s: {outcome} after %.1f s.%s",
        run.id,
        seconds,
        detail,
        extra={"run": run.id, "outcome": outcome, "seconds": round(seconds, 3)},
    )
    return True


def _perform(connection: Connection, executor: Executor, run: Run, attempt: Attempt) -> None:
    if run.cancel_requested:
        raise CancelledError("It had not started.")
    options = checked_options(run.name, run.options)
    with attempt.with_heartbeat():
        from kbgraph.runs.requests import perform_request

        perform_request(connection, executor, run.name, options)


def _record_failure(run: Run, attempt: Attempt, error: Exception) -> str:
    if isinstance(error, OwnershipLostError):
        return "interrupted"
    if is_outage(error):
        # After the last attempt, it is left to fail for its silence.
        if run.attempts < MAX_ATTEMPTS:
            attempt.requeue(spent=True)
        return "interrupted"
    attempt.fail(error)
    if isinstance(error, CancelledError):
        return "cancelled"
    _log.debug("The cause:", exc_info=error)
    return "failed"
