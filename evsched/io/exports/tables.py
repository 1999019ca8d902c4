"""A plan's tables as CSV files, the same as in a result folder."""

from evsched.analysis.run import Run
from evsched.io.csv_tables import to_csv
from evsched.io.result_files import plan_tables


def csv_files(run: Run, label: int) -> list[tuple[str, bytes]]:
    return [(f"{name}.csv", to_csv(table)) for name, table in plan_tables(run, label).items()]
