"""docker-compose.yml: its form, and its services as separate processes that share only Redis and Neo4j."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import quote
from urllib.request import ProxyHandler, build_opener

import psutil
from prometheus_client.parser import text_string_to_metric_families
from ruamel.yaml import YAML

import kbgraph
from kbgraph.cli.main import main
from kbgraph.local import ports, redis
from kbgraph.store.runs.run_records import request_run
from kbgraph.store.sync.lease import lease_holder
from tests.reference.graphs import families
from tests.runs.faults import KBGRAPH, counted, kill, logged, paused_children
from tests.waiting import wait_until
from tests.worker.other_app import other_apps_variables

ROOT = Path(__file__).parents[2]
COMPOSE = ROOT / "docker-compose.yml"
SECRETS = ("NEO4J_PASSWORD", "REDIS_PASSWORD", "KBGRAPH_REVIEW_TOKEN")
AWKWARD = "--secret/+@:;#?&=%41$HOME'\"\\"


def test_the_compose_file_is_valid_and_closed():
    schema = ["--builtin-schema", "vendor.compose-spec"]
    subprocess.run([sys.executable, "-m", "check_jsonschema", *schema, COMPOSE], check=True)
    text, dockerfile = COMPOSE.read_text(), (ROOT / "Dockerfile").read_text()
    compose = YAML(typ="safe").load(text)
    assert {mode for name, mode in re.findall(r"(?<!\$)\$\{(\w+)(..)", text) if name in SECRETS} == {":?"}
    for service in compose["services"].values():
        assert service["healthcheck"]["test"] and set(service.get("depends_on", ())) <= set(
            compose["services"]
        )
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", ()))
        assert "image" in service or f" AS {service['build']['target']}\n" in dockerfile
    named = [
        each.partition(":")[0] for one in compose["services"].values() for each in one.get("volumes", ())
    ]
    assert sorted(name for name in named if not name.startswith("/")) == sorted(compose["volumes"])

    copied = {
        name for line in re.findall(r"^COPY (?!--)(.*) ", dockerfile, re.MULTILINE) for name in line.split()
    }
    packages = re.findall(r'^"kbgraph[.\w]*" = "(\w+)"$', (ROOT / "pyproject.toml").read_text(), re.MULTILINE)
    assert copied == {"pyproject.toml", "README.md", *packages}
    assert copied == set(re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE))
    _, group, name, *arguments = json.loads(re.search(r"^RUN (\[.*)", dockerfile, re.MULTILINE)[1])
    main.get_command(None, group).commands[name].make_context(name, arguments)


def as_on_this_machine(address, folder):
    """The compose file's services, with free loopback ports in place of the containers' addresses."""
    free = dict(
        zip(("6379", "9464", "8080"), ports.choose(folder / "ports.json", "a", "b", "c"), strict=True)
    )
    text = re.sub("6379|9464|8080", lambda port: str(free[port[0]]), COMPOSE.read_text())
    text = text.replace("0.0.0.0", "127.0.0.1").replace("//redis:", "//127.0.0.1:")
    text = text.replace("bolt://neo4j:7687", address.uri)
    values = dict.fromkeys(SECRETS, AWKWARD)
    values |= {"NEO4J_PASSWORD": address.password, "KBGRAPH_WORKER_PROCESSES": "1"}

    def value(found):
        return json.dumps(values.get(found[1], found[2]))[1:-1] if found[1] else "$"

    # Like Compose, fill in the variables only after reading the YAML.
    services = json.dumps(YAML(typ="safe").load(text)["services"])
    return json.loads(re.sub(r"\$\$|\$\{(\w+):[-?](.*?)\}", value, services))


def test_neo4j_gets_its_password_unchanged(tmp_path):
    neo4j = as_on_this_machine(SimpleNamespace(uri="", password=f"{AWKWARD} *"), tmp_path)["neo4j"]
    for program in ("neo4j-admin", "cypher-shell", "docker-entrypoint.sh"):
        (tmp_path / program).write_text(
            '#!/bin/sh\nprintf "%s\\n" "$@" ${NEO4J_PASSWORD:+"$NEO4J_PASSWORD"}\n'
        )
        (tmp_path / program).chmod(0o700)

    def arguments(*command):
        variables = {**neo4j["environment"], "PATH": f"{tmp_path}:{os.defpath}"}
        command = [word.replace("/startup/", "") for word in command]
        return subprocess.check_output(command, env=variables, text=True).splitlines()

    assert "NEO4J_AUTH" not in neo4j["environment"]
    assert arguments(*neo4j["command"]) == ["dbms", "set-initial-password", "--", f"{AWKWARD} *", "neo4j"]
    assert arguments("sh", "-c", neo4j["healthcheck"]["test"][1]) == ["RETURN 1", f"{AWKWARD} *"]


def fetched(url):
    with build_opener(ProxyHandler({})).open(url) as response:
        return response.read().decode()


def log_of(process):
    return [json.loads(line) for line in process.log.read_text().splitlines()]


def test_a_run_survives_the_loss_of_every_kind_of_process(stack, database, connection, processes, tmp_path):
    assert shutil.which("redis-server"), "This test needs redis-server, such as Debian's package."
    services = as_on_this_machine(stack.neo4j(), tmp_path)
    broker_url = services["worker"]["environment"]["CELERY_BROKER_URL"]
    broker_url = broker_url.replace("//", f"//:{quote(AWKWARD, safe='')}@")
    for name in ("worker", "sync"):
        services[name]["environment"] |= other_apps_variables(tmp_path)
    services["worker"]["environment"] |= {
        "CELERY_WORKER_REVOKES_MAX": "all",
        "FORKED_BY_MULTIPROCESSING": "1",
    }

    def start(name, *more):
        # The processes get homes and folders of their own. They share only the cache of compiled kernels.
        service = services[name]
        program = [] if name == "redis" else KBGRAPH
        return processes.start([*program, *service["command"], *more], env=service["environment"])

    def start_broker():
        broker = start("redis", "--bind", "127.0.0.1")
        logged(broker, "Ready to accept connections")
        return broker

    def is_healthy(name):
        _, program, *arguments = services[name]["healthcheck"]["test"]
        command = [*(KBGRAPH if program == "kbgraph" else [sys.executable]), *arguments]
        return processes.start(command, env=services[name]["environment"]).wait() == 0

    def shards_held():
        with redis.connect(broker_url) as client:
            return {task for beat in redis.heartbeats(client) for task in beat.tasks}

    facts = families()[0]
    database.import_triples(facts)
    broker = start_broker()
    assert not is_healthy("worker")
    workers, review = [start("worker"), start("worker")], start("review")
    wait_until(lambda: redis.count_workers(broker_url) == 2)
    first = start("sync")
    logged(first, "now acts on the database")
    second = start("sync", "--metrics", "0")
    logged(second, "Standing by")
    logged(review, "ready")
    assert is_healthy("worker") and is_healthy("sync") and is_healthy("review")
    [url] = (entry["url"] for entry in log_of(second) if "url" in entry)
    assert url.startswith("http://127.0.0.1:") and json.loads(fetched(f"{url}/healthz"))["role"] == "standby"

    with paused_children(*(worker.pid for worker in workers)) as children:
        run_id = request_run(connection, "run", {"engine": "kernel"}, "ada").id
        wait_until(shards_held)
        kill(first)
        wait_until(lambda: database.find_run(run_id).attempts == 2)
        wait_until(lambda: (database.find_run(run_id).stage or "").startswith("mine: "))
        assert database.rules() == []
        kill(workers[0])
        kill(broker)
        start_broker()
        wait_until(shards_held)
        [child] = (child for child in psutil.Process(workers[1].pid).children() if child in children)
        child.kill()
    run = database.wait(run_id)
    assert (run.status, run.attempts) == ("done", 2)

    logged(second, f"Run {run_id}: done")
    families_of_metrics = text_string_to_metric_families(fetched(f"{url}/metrics"))
    metrics = {
        (one.name, *one.labels.values()): one.value for each in families_of_metrics for one in each.samples
    }
    assert metrics["kbgraph_service_runs_total", "done"] == metrics["kbgraph_service_active",] == 1
    assert (
        metrics["kbgraph_proposals", "pending"] == run.found["proposals"] and metrics["kbgraph_workers",] == 1
    )
    second.send_signal(signal.SIGTERM)
    assert second.wait(120) == 0 and lease_holder(connection) is None
    assert [entry["outcome"] for entry in log_of(second) if "outcome" in entry] == ["done"]
    assert log_of(workers[1]) and not (workers[1].log.parent / "home").exists()
    assert "secret" not in second.log.read_text() + workers[1].log.read_text()

    rules, proposals = database.rules(method="horn"), database.proposals(top=None)
    assert counted(rules) == counted(kbgraph.mine(facts)) and proposals == database.run().proposals
