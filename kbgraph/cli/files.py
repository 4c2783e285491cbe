"""The FILES argument of every command that reads triples. A command gets them as `files`."""

import click

files_argument = click.argument("files", nargs=-1, type=click.Path(exists=True, dir_okay=False))
