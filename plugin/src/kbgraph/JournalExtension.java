package kbgraph;

import org.neo4j.dbms.api.DatabaseManagementService;
import org.neo4j.kernel.extension.ExtensionFactory;
import org.neo4j.kernel.extension.ExtensionType;
import org.neo4j.kernel.extension.context.ExtensionContext;
import org.neo4j.kernel.internal.GraphDatabaseAPI;
import org.neo4j.kernel.lifecycle.Lifecycle;
import org.neo4j.kernel.lifecycle.LifecycleAdapter;
import org.neo4j.logging.internal.LogService;

/** Gives each database, except the system one, a journal for as long as it runs. */
public final class JournalExtension extends ExtensionFactory<JournalExtension.Dependencies> {
    public interface Dependencies {
        GraphDatabaseAPI database();

        DatabaseManagementService server();

        LogService logs();
    }

    public JournalExtension() {
        super(ExtensionType.DATABASE, "kbgraph-journal");
    }

    @Override
    public Lifecycle newInstance(ExtensionContext context, Dependencies dependencies) {
        return new LifecycleAdapter() {
            private Journal journal;

            @Override
            public void start() {
                GraphDatabaseAPI database = dependencies.database();
                if (!database.databaseName().equals("system")) {
                    journal = new Journal(database, dependencies.logs().getUserLog(Journal.class));
                    dependencies.server().registerTransactionEventListener(database.databaseName(), journal);
                }
            }

            @Override
            public void stop() throws InterruptedException {
                if (journal != null) {
                    String name = dependencies.database().databaseName();
                    dependencies.server().unregisterTransactionEventListener(name, journal);
                    journal.close();
                    journal = null;
                }
            }
        };
    }
}
