"""List a flowsheet's inputs, results and correlations, or the keys of a study's table."""

from argparse import ArgumentParser, Namespace

from mureactor import data
from mureactor.cli.console import Console
from mureactor.errors import InputError
from mureactor.inputs.text import nearest, quoted


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "flowsheet", nargs="?", metavar="FLOWSHEET", help="or an example, or a study; leave out to list the flowsheets"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(options: Namespace, console: Console) -> None:
    from mureactor.flowsheets import flowsheet_named, flowsheet_names, load_case
    from mureactor.reports.description import description_dict, description_text, study_dict, study_text
    from mureactor.reports.json_report import json_text
    from mureactor.reports.terminal import table_lines
    from mureactor.studies.tables import all_tables

    name = options.flowsheet
    if name is None:
        summaries = {name: flowsheet_named(name).summary for name in flowsheet_names()}
        console.answer(json_text(summaries) if options.json else "\n".join([*table_lines(list(summaries.items())), ""]))
        return
    tables = {table.name: table for table in all_tables()}
    if table := tables.get(name.replace("-", "_").replace("optimize", "optimise")):
        console.answer(json_text(study_dict(table)) if options.json else study_text(table))
        return
    is_case = name not in flowsheet_names() and (name in data.examples() or name.endswith(".toml"))
    if not is_case and name not in flowsheet_names():
        raise InputError(
            f"{quoted(name)} is not a flowsheet, an example or a study.{nearest(name, [*flowsheet_names(), *tables])} "
            f"The flowsheets are: {', '.join(flowsheet_names())}. The studies' tables are: {', '.join(tables)}."
        )
    flowsheet = load_case(name).flowsheet if is_case else flowsheet_named(name)
    console.answer(json_text(description_dict(flowsheet)) if options.json else description_text(flowsheet))
