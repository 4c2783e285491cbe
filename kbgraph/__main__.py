from kbgraph.cli.main import main

main(prog_name="kbgraph")
