"""Cases and tables for the tests of fitting."""

import pandas as pd
import tomli_w
from support import as_flags, run


def write_table(folder, columns, name="runs.csv"):
    pd.DataFrame(columns).to_csv(folder / name, index=False)
    return folder / name


def formula_case(folder, formulas, parameters):
    formulas = {"y": formulas} if isinstance(formulas, str) else formulas
    path = folder / "case.toml"
    path.write_text(tomli_w.dumps({"flowsheet": "formula", "formula": formulas, "parameters": parameters}))
    return path


def fit(case, table, settings=None, *flags):
    return run("fit", case, table, "--json", *as_flags(settings or {}), *flags)


def fit_formula(folder, formulas, parameters, columns, /, **settings):
    settings = {f"fit.{key.replace('__', '.')}": value for key, value in settings.items()}
    return fit(formula_case(folder, formulas, parameters), write_table(folder, columns), settings)


def column(answer, key="value"):
    """One entry of every parameter, in the order of their paths."""
    return [entry[key] for entry in answer["parameters"].values()]


def warned(answer, code):
    return " ".join(warning["message"] for warning in answer["warnings"] if warning["code"] == code)
