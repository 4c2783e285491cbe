import gzip
import json
import random
from dataclasses import replace

import pytest

import kbgraph
from kbgraph.api.rule_files import read_rules, write_rules
from kbgraph.formats.rules.read_rules import parse_rule
from kbgraph.mining.methods import CONFIGURATIONS
from kbgraph.rules.association import association, entity_item, literal_item
from kbgraph.rules.clause import Atom, canonical, constant
from tests.reference.graphs import NO_FLOORS, random_facts

AMIE_LOG = """\
Loading files...
Using HeadCoverage as pruning metric with minimum threshold 0.01
Rule\tHead Coverage\tStd Confidence\tPCA Confidence\tPositive Examples\tBody size\tPCA Body size\t\
Functional variable\tStd. Lower Bound
?e  <hasChild>  ?b  ?e  <marriedTo>  ?a   => ?a  <hasChild>  ?b\t0,25\t0,5\t0,8\t20\t40\t25\t?b\t0.0
?b  born in  Zürich,_CH   => Zoë (cat)  likes  ?b\t0.5\t0.5\t1\t2\t-1\t2\t-2\t0.0
2 rules mined.
"""
ANYBURL = """\
40\t20\t0.5\thasChild(X,Y) <= marriedTo(A,X), hasChild(A,Y)
9\t3\t0.33\tlikes(Zoë_(cat),Y) <= bornIn(Y,Zürich,_CH)
9\t3\t0.33\tknows(X,me_myself_i) <= knows(X,A)
90\t30\t0.33\tgender(X,male) <=
"""
PATH_TEXT = "?z marriedTo ?a, ?z hasChild ?b => ?a hasChild ?b"


def read(tmp_path, content):
    path = tmp_path / "rules"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_rules(path)


def rule_of(clause):
    return kbgraph.Rule(clause, "name", "horn", 2, 4, 3, 8, "?a")


@pytest.mark.parametrize(
    "encode",
    [
        str.encode,
        lambda text: gzip.compress(text.encode()),
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r").encode("utf-16"),
        lambda text: text.encode("cp1252"),
    ],
)
def test_other_tools_files(tmp_path, encode):
    path, constants = read(tmp_path, encode(AMIE_LOG))
    assert (path.text, path.functional_variable, path.distinct) == (PATH_TEXT, "?b", False)
    assert (path.support, path.body_size, path.pca_body_size, path.head_size) == (20, 40, 25, 80)
    assert constants.text == "?b <born in> <Zürich,_CH> => <Zoë (cat)> likes ?b"

    rules = read(tmp_path, encode(ANYBURL))
    assert [rule.text for rule in rules] == [
        PATH_TEXT,
        "?b bornIn <Zürich,_CH> => Zoë_(cat) likes ?b",
        "?a knows ?z => ?a knows ?a",
        " => ?a gender male",
    ]
    assert (rules[0].support, rules[0].body_size, rules[0].distinct) == (20, 40, True)


def test_amie_puts_its_pca_counts_into_anyburls_format(tmp_path):
    line = "25\t20\t0.800000\thasChild(X,Y) <= marriedTo(A,X), hasChild(A,Y)\n"
    log = f"Loading files...\nStarting the mining phase... Using 2 threads\n\n{line}Mining done in 1 s\n"
    [rule] = read(tmp_path, log)
    assert (rule.text, rule.method, rule.distinct) == (PATH_TEXT, "amie", False)
    assert (rule.support, rule.body_size, rule.pca_body_size, rule.pca_confidence) == (20, 0, 25, 0.8)


@pytest.mark.parametrize(
    "typed",
    [
        PATH_TEXT,
        "?p hasChild ?c & ?p <marriedTo> ?q ⇒ ?q hasChild ?c",
        '?p hasChild ?c,?p "marriedTo" ?q=>?q hasChild ?c',
        "?e hasChild ?b ?e marriedTo ?a => ?a hasChild ?b",
        "?e  hasChild  ?b  ?e  marriedTo  ?a   => ?a  hasChild  ?b",
        "40  20  0.5  hasChild(X,Y) <= marriedTo(A,X), hasChild(A,Y)",
        '"40"\t"20"\t"0,5"\t"hasChild(X,Y) <= marriedTo(A,X), hasChild(A,Y)"',
        "hasChild(X, Y) :- marriedTo(A, X),hasChild(A, Y).",
        '{"head": ["?x", "hasChild", "?y"], "body": [["?e", "hasChild", "?y"], ["?e", "marriedTo", "?x"]]}',
    ],
)
def test_every_spelling_gives_the_same_rule(typed, tmp_path):
    assert parse_rule(typed).text == read(tmp_path, typed)[0].text == PATH_TEXT


def test_round_trips(tmp_path, caplog):
    facts, path = random_facts(2), tmp_path / "rules.gz"
    horn = kbgraph.mine(facts, constants=True, max_atoms=4, **NO_FLOORS)[::3]
    typed = rule_of(canonical(horn[0].head, horn[0].body, [(horn[0].functional_variable, "A class")]))
    associations = kbgraph.mine(facts, method="associations", configurations=CONFIGURATIONS)
    rules = [*horn, typed, *associations]

    assert write_rules(rules, path) == len(rules) and read_rules(path) == rules
    assert read(tmp_path, json.dumps([rule.to_record() for rule in rules], indent=1)) == rules
    assert [parse_rule(rule.text).clause for rule in rules] == [rule.clause for rule in rules]

    assert write_rules(rules, path, format="amie") == len(horn) + 1
    assert read_rules(path)[:-1] == [replace(rule, method="amie") for rule in horn]
    assert read_rules(path)[-1].clause == typed.clause
    assert f"Left out {len(associations):,} of {len(rules):,} rules" in caplog.text

    written = write_rules(rules, path, format="anyburl")
    back = {(rule.clause, rule.support, rule.body_size) for rule in read_rules(path)}
    assert len(back) == written > 50 and back < {(rule.clause, rule.support, rule.body_size) for rule in horn}
    assert all(reason in caplog.text for reason in ("not one path", "have types", "are associations"))


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("?b t ?w, ?z s ?w, ?z r ?a => ?a h ?b", "h(X,Y) <= r(A,X), s(A,B), t(Y,B)"),
        ("?z s Rome, ?b r ?z => Italy h ?b", "h(Italy,Y) <= r(Y,A), s(A,Rome)"),
        ("?a r ?z => ?a h Italy", "h(X,Italy) <= r(X,A)"),
        ("?a r ?b, ?a s ?b => ?a h ?b", None),
        ("?a r ?z, ?a s ?z => ?a h Italy", None),
        ("?a r ?b, ?b s Rome => ?a h ?b", None),
        ("?a r Rome, ?b s Rome => ?a h ?b", None),
        ("?a r <New York> => ?a h USA", None),
        ("?a r Rome => ?a h 7", None),
    ],
)
def test_anyburl_has_only_paths(text, written, tmp_path):
    write_rules([rule_of(parse_rule(text).clause)], tmp_path / "out", format="anyburl")
    assert (tmp_path / "out").read_text() == (f"4\t2\t0.500000\t{written}\n" if written else "")


def test_any_name_comes_back_or_is_left_out(tmp_path):
    rng, path = random.Random(0), tmp_path / "rules"
    pieces = [*'ab X?<>()",\\\t\n#{[&é.', "=>", " <= ", "where", "  ", "?a", "://"]

    def name():
        return "".join(rng.choices(pieces, k=rng.randint(1, 4)))

    for _ in range(300):
        ends = [("?a", constant(name()))[:: rng.choice((1, -1))] for _ in range(2)]
        head, atom = (Atom(s, rng.choice(["p", name()]), o) for s, o in ends)
        clauses = [
            canonical(head, [atom]),
            association("subject-predicate", name(), [name()]),
            association(
                "subject-object", entity_item(name()), [literal_item(name(), "http://e.org/t", None)]
            ),
        ]
        assert [parse_rule(clause.text).clause for clause in clauses] == clauses
        for format_name in ("json", "amie", "anyburl"):
            written = write_rules(map(rule_of, clauses), path, format=format_name)
            assert [rule.clause for rule in read_rules(path)] == clauses[:written], path.read_text()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a\tp\tb\n", r"line 1: .* is not a rule in AMIE's format"),
        (AMIE_LOG.replace("\t40\t", "\tforty\t"), "line 4: the body size 'forty' is not a whole number"),
        (AMIE_LOG.replace("\t40\t", "\t4\t"), "line 4: the support, 20, is larger"),
        (AMIE_LOG + "?a  p  ?b  ?a", "line 7: a rule needs one =>"),
        (AMIE_LOG + "?a  p  ?b   => ?a  q  ?b\t0.1\t0.", "line 7: the rule has 3 tab-separated columns"),
        (AMIE_LOG.replace("Zoë", "Зоя").encode("cp1251", "replace"), "line 5: .* with --encoding"),
        (ANYBURL + "9\t3\t0.3\th(X,Y", "line 5: .* is not a rule"),
        (ANYBURL + "h(x,y) <= r(y,x)", "line 5: .* one capital letter"),
        ("\n?a lives in ?b => ?a p ?b", "line 2: .*<angle brackets>"),
        ("?a p ?b => ?a q ?b where ?c is Town", r"line 1: \?c has a type"),
        ("?a ?p ?b => ?b ?p ?a", "line 1: only an association"),
        ('{"head": ["?a", "p", "?b"], "body": []}\n\n{"head": 1, "body": []}', "line 3: an atom is a list"),
        ('{"head": ["?a", "p", "?b"], "body": [], "support": "3"}', 'line 1: "support" must be'),
        ('[\n{"head": }]', "line 2: the JSON is broken"),
    ],
)
def test_errors_name_the_place_and_the_cause(content, message, tmp_path):
    with pytest.raises(kbgraph.InputError, match="rules, " + message):
        read(tmp_path, content)


def test_a_rule_file_takes_an_encoding(tmp_path):
    (tmp_path / "rules").write_bytes("?a жена ?b => ?b муж ?a".encode("cp1251"))
    [rule] = read_rules(kbgraph.File(tmp_path / "rules", encoding="cp1251"))
    assert rule.clause.predicates == {"жена", "муж"}


def test_damaged_files_give_rules_or_a_clear_error(tmp_path):
    rng = random.Random(1)
    texts = ["?a p ?b => ?b q ?a where ?a is C", '?a ?q "x"@en, ?a ?r y => ?a ?p z']
    records = "\n".join(json.dumps(parse_rule(text).to_record()) for text in texts)
    junk = [*'\t\n ,"<>()[]{}?\\-9', "", "=>", "<=", "null", "1e999", "\\ud800", "\xff", "\0", "where"]
    outcomes = set()
    for _ in range(700):
        text = rng.choice([AMIE_LOG, ANYBURL, records, "\n".join(texts)])
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text))
            text = text[:at] + rng.choice(junk) + text[at + rng.choice([0, 1, 1, 6]) :]
        try:
            rules = read(tmp_path, text)
        except kbgraph.InputError as error:
            assert "rules, line " in str(error)
            outcomes.add("refused")
        else:
            assert all(rule.id and rule.to_record() for rule in rules)
            outcomes.add("read")
    assert outcomes == {"read", "refused"}
