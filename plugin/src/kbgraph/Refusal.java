package kbgraph;

import org.neo4j.kernel.api.exceptions.Status;

/** An error for the caller. It has a status, so Neo4j shows the message without a Java class name. */
final class Refusal extends RuntimeException implements Status.HasStatus {
    private static final long serialVersionUID = 1;

    private final Status status;

    Refusal(Status status, String message) {
        // Neo4j 5.26 takes the message for a format string and later releases do not, so no escape suits both.
        super(message.replace('%', '％'));
        this.status = status;
    }

    /** The call itself is wrong. */
    static Refusal badInput(String format, Object... values) {
        return new Refusal(Status.Statement.ArgumentError, format.formatted(values));
    }

    /** The call is fine, but the state of the database rules it out. */
    static Refusal conflict(String format, Object... values) {
        return new Refusal(Status.Procedure.ProcedureCallFailed, format.formatted(values));
    }

    @Override
    public Status status() {
        return status;
    }
}
