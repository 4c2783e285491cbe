package kbgraph;

import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.neo4j.graphdb.GraphDatabaseService;
import org.neo4j.graphdb.Label;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.ResourceIterator;
import org.neo4j.graphdb.Transaction;
import org.neo4j.graphdb.event.TransactionData;
import org.neo4j.graphdb.event.TransactionEventListener;
import org.neo4j.logging.Log;

/**
 * Adds a KbChange node to each transaction that changes the user's graph.
 *
 * <p>Inside that transaction it uses no Cypher, since a query that fails ends its transaction, and it touches no
 * existing node, so it cannot wait for a lock or deadlock.
 */
final class Journal implements TransactionEventListener<Journal.Entry> {
    private static final int CAPACITY = 1000;
    private static final long OVERFLOW_DELAY_MILLISECONDS = 200;
    private static final Label META = Label.label("KbMeta");
    private static final Label CHANGE = Label.label("KbChange");

    enum Entry {
        NOT_NEEDED,
        WRITTEN,
        LEFT_OUT
    }

    private final GraphDatabaseService database;
    private final Log log;
    private final AtomicBoolean isOverflowDue = new AtomicBoolean();
    private final AtomicBoolean hasWarned = new AtomicBoolean();
    private final ScheduledExecutorService background = Executors.newSingleThreadScheduledExecutor(work -> {
        Thread thread = new Thread(work, "kbgraph-journal");
        thread.setDaemon(true);
        return thread;
    });

    Journal(GraphDatabaseService database, Log log) {
        this.database = database;
        this.log = log;
    }

    @Override
    public Entry beforeCommit(TransactionData data, Transaction transaction, GraphDatabaseService unused) {
        try {
            return "kbgraph".equals(data.metaData().get("app")) ? Entry.NOT_NEEDED : write(data, transaction);
        } catch (RuntimeException | LinkageError error) {
            warnOnce(error);
            return Entry.LEFT_OUT;
        }
    }

    @Override
    public void afterCommit(TransactionData data, Entry entry, GraphDatabaseService unused) {
        // Only now, or sync could drain the mark and read the graph while the change is still invisible.
        if (entry == Entry.LEFT_OUT && isOverflowDue.compareAndSet(false, true)) {
            try {
                background.schedule(this::markOverflow, OVERFLOW_DELAY_MILLISECONDS, TimeUnit.MILLISECONDS);
            } catch (RejectedExecutionException stopping) {
                warnOnce(stopping);
            }
        }
    }

    @Override
    public void afterRollback(TransactionData data, Entry entry, GraphDatabaseService unused) {}

    /** Lets a mark that is due be written. */
    void close() throws InterruptedException {
        background.shutdown();
        background.awaitTermination(5, TimeUnit.SECONDS);
    }

    private static Entry write(TransactionData data, Transaction transaction) {
        if (count(transaction, META, 1) == 0) {
            return Entry.NOT_NEEDED;
        }
        Change change = Change.in(data);
        if (change.isEmpty()) {
            return Entry.NOT_NEEDED;
        }
        int waiting = count(transaction, CHANGE, CAPACITY);
        if (waiting == CAPACITY) {
            return Entry.LEFT_OUT;
        }
        Node entry = transaction.createNode(CHANGE);
        entry.setProperty("at", ZonedDateTime.now(ZoneOffset.UTC));
        entry.setProperty("types", change.types().toArray(String[]::new));
        entry.setProperty("nodes", change.nodes());
        if (waiting == CAPACITY - 1) {
            // So the journal is marked even if the server dies before markOverflow has run.
            entry.setProperty("overflow", true);
        }
        return Entry.WRITTEN;
    }

    private static int count(Transaction transaction, Label label, int most) {
        try (ResourceIterator<Node> nodes = transaction.findNodes(label)) {
            int count = 0;
            for (; count < most && nodes.hasNext(); count++) {
                nodes.next();
            }
            return count;
        }
    }

    private void markOverflow() {
        isOverflowDue.set(false);
        try {
            database.executeTransactionally(Statement.MARK_OVERFLOW.text(Map.of()));
        } catch (RuntimeException | LinkageError error) {
            warnOnce(error);
        }
    }

    private void warnOnce(Throwable error) {
        if (hasWarned.compareAndSet(false, true)) {
            log.warn("kbgraph could not journal a change. The transaction itself is not affected.", error);
        }
    }
}
