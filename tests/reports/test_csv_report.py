import csv
import io

import numpy as np
import pandas as pd

from mureactor.reports import csv_report
from mureactor.studies.findings import Sheet


def test_a_spreadsheet_runs_nothing():
    frame = pd.DataFrame({"=1+1": ["@SUM(A1)", " +2", "plain"], "x": [-1.5, np.nan, 2]})
    rows = list(csv.reader(io.StringIO(csv_report.sheet_text(Sheet(frame, {"x": "m"})))))
    assert rows == [["'=1+1", "x [m]"], ["'@SUM(A1)", "-1.5"], ["' +2", ""], ["plain", "2.0"]]
