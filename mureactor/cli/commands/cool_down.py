"""Follow a cooled reactor's temperature from switching on the coolant."""

from argparse import ArgumentParser, Namespace

from mureactor.cli.console import Console
from mureactor.cli.study import add_study_arguments, deliver, read_case


def add_arguments(parser: ArgumentParser) -> None:
    add_study_arguments(parser)


def run(options: Namespace, console: Console) -> None:
    case = read_case(options)
    from mureactor.studies.cool_down import cool_down

    deliver(cool_down(case), options, console)
