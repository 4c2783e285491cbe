package kbgraph;

import java.util.List;
import java.util.Map;
import org.neo4j.graphdb.QueryExecutionException;
import org.neo4j.graphdb.Result;
import org.neo4j.graphdb.Transaction;
import org.neo4j.kernel.api.exceptions.Status;

/** Runs statements in the caller's transaction, and so with the caller's rights. */
final class Store {
    /** The same as in kbgraph/store/schema.py. */
    private static final long FORMAT_VERSION = 2;

    private final Transaction transaction;

    /** Refuses a database that a later kbgraph has written. */
    Store(Transaction transaction) {
        this.transaction = transaction;
        for (Row meta : run(Statement.FORMAT_VERSION, Row.of())) {
            if (meta.get("format_version") instanceof Long version && version > FORMAT_VERSION) {
                throw Refusal.conflict(
                        "This database was written by a newer kbgraph: its format version is %s, and this plugin "
                                + "reads up to %s. Nothing was changed. Install the jar that the newer "
                                + "`kbgraph plugin build` writes.",
                        version, FORMAT_VERSION);
            }
        }
    }

    List<Row> run(Statement statement, Row parameters) {
        return run(statement.text(Map.of()), parameters);
    }

    List<Row> run(String query, Row parameters) {
        try (Result result = transaction.execute(query, parameters.values())) {
            return result.stream().map(Row::new).toList();
        } catch (QueryExecutionException error) {
            // With its own status, a deadlock stays an error that drivers retry.
            for (Throwable cause = error; cause != null; cause = cause.getCause()) {
                if (cause instanceof Status.HasStatus known) {
                    throw new Refusal(known.status(), error.getMessage());
                }
            }
            throw error;
        }
    }
}
