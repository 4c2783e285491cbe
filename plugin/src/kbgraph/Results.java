package kbgraph;

import java.time.ZonedDateTime;
import java.util.List;
import java.util.Map;

/** The rows that the procedures return. Each field is a column, named as in the command line's JSON. */
public final class Results {
    private Results() {}

    public static final class Run {
        public final String id;
        public final String name;
        public final String status;
        public final String stage;
        public final Double progress;
        public final Double seconds_left;
        public final String error;
        public final String hint;
        public final boolean cancel_requested;
        public final String requested_by;
        public final ZonedDateTime requested_at;
        public final ZonedDateTime started_at;
        public final ZonedDateTime finished_at;
        public final Map<String, Object> found;

        /** Anyone may have written the node, so a value of the wrong type counts as missing. */
        Run(Row run, String hint) {
            id = run.typed("id", String.class);
            name = run.typed("name", String.class);
            status = run.typed("status", String.class);
            stage = run.typed("stage", String.class);
            progress = run.number("progress");
            seconds_left = run.number("seconds_left");
            error = run.typed("error", String.class);
            this.hint = hint;
            cancel_requested = Boolean.TRUE.equals(run.get("cancel_requested"));
            requested_by = run.typed("requested_by", String.class);
            requested_at = run.typed("requested_at", ZonedDateTime.class);
            started_at = run.typed("started_at", ZonedDateTime.class);
            finished_at = run.typed("finished_at", ZonedDateTime.class);
            found = run.json("found").values();
        }
    }

    public static final class Rule {
        public final String id;
        public final String name;
        public final String method;
        public final Long support;
        public final Double confidence;
        public final Double pca_confidence;
        public final Double head_coverage;
        public final List<Object> head;
        public final List<Object> body;
        public final Map<String, Object> details;

        Rule(Row rule) {
            Row all = rule.json("clause").with();
            all.values().putAll(rule.values());
            all.values().keySet().removeAll(List.of("text", "atoms", "clause"));
            id = all.take("id");
            name = all.take("name");
            method = all.take("method");
            support = all.take("support");
            confidence = all.take("confidence");
            pca_confidence = all.take("pca_confidence");
            head_coverage = all.take("head_coverage");
            head = all.take("head");
            body = all.take("body");
            details = all.values();
        }
    }

    public static final class Proposal {
        public final String id;
        public final String name;
        public final Double score;
        public final String kind;
        public final String status;
        public final String subject;
        public final String predicate;
        public final String object;
        public final Map<String, Object> details;
        public final String reason;
        public final String constraint;
        public final String suggestion;

        Proposal(Row proposal) {
            id = proposal.text("id");
            name = proposal.text("name");
            score = proposal.number("score");
            kind = proposal.text("kind");
            status = proposal.text("status");
            subject = proposal.text("subject");
            predicate = proposal.text("predicate");
            object = proposal.text("object");
            Row stored = proposal.json("details");
            boolean isLongShot = status.equals("pending") && score < Proposals.WORTH_A_DECISION;
            details = (isLongShot ? stored.with("long_shot", true) : stored).values();
            reason = stored.text("reason");
            constraint = stored.text("constraint");
            String given = proposal.text("given_value");
            suggestion = given == null ? stored.text("suggestion") : given;
        }
    }

    public static final class Constraint {
        public final String id;
        public final String text;
        public final String family;
        public final String scope;
        public final String predicate;
        public final Long cases;
        public final Long exceptions;
        public final Double score;
        public final String status;
        public final Map<String, Object> terms;
        public final Map<String, Object> learned;

        Constraint(Row stored) {
            id = stored.text("id");
            text = stored.text("name");
            family = stored.text("family");
            scope = stored.text("scope");
            predicate = stored.text("predicate");
            cases = stored.get("cases");
            exceptions = stored.get("exceptions");
            score = stored.number("score");
            status = stored.text("status");
            terms = stored.json("terms").values();
            learned = stored.json("learned").values();
        }
    }

    public static final class Decision {
        public final String proposal;
        public final String name;
        public final String outcome;
        public final String status;
        public final String decision;
        public final String by;
        public final ZonedDateTime at;
        public final Long batch;

        Decision(Decisions.Outcome result) {
            proposal = result.proposal().text("id");
            name = result.proposal().text("name");
            outcome = result.outcome();
            status = result.status();
            decision = result.decision().text("id");
            by = result.decision().text("by");
            at = result.decision().get("at");
            batch = result.decision().get("batch");
        }
    }
}
