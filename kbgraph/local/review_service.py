"""Launches the review page in the background, for `up` and `run`."""

import sys
from pathlib import Path

import kbgraph
from kbgraph.local import ports
from kbgraph.local.access_tokens import VARIABLE, Tokens, digest, sign_in_address
from kbgraph.local.private_files import locked, read_json
from kbgraph.local.service import Launch, Service


class ReviewPage(Service):
    """The background process that serves the review page."""

    name = "review"
    title = "the review page"
    ready_text = "The review page is ready"
    seconds_to_stop = 3

    def revision(self) -> str:
        """Changes with an upgrade, another token or another database."""
        own = self.settings
        package = Path(kbgraph.__file__).parent
        changed = max(source.stat().st_mtime_ns for source in (package / "web").rglob("*.py"))
        database = own.neo4j_uri, own.neo4j_user, own.neo4j_password, own.neo4j_database
        return digest(repr((package, changed, database, Tokens(own).own())))

    def port(self, *, free: bool = False) -> int:
        """Where it listens, or will. Neo4j asks too, while both are starting. With `free`, it may move."""
        memory = self.settings.home / "review-port.json"
        with locked(self.settings.home / "run" / "port.lock", waiting_message="Waiting for a free port."):
            noted = read_json(memory).get("http")
            if isinstance(noted, int) and not free:
                return noted
            return ports.choose(memory, "http")[0]

    def launch(self) -> Launch:
        port = self.port(free=True)
        token = Tokens(self.settings).own()
        return Launch(
            command=[sys.executable, "-P", "-m", "kbgraph", "serve", "--port", str(port)],
            environment={VARIABLE: token, **self.settings.database_variables()},
            addresses={"url": sign_in_address(f"http://127.0.0.1:{port}/", token)},
        )
