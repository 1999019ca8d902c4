"""What a user sends on: a report, a workbook, tables and charging profiles. Each is built as bytes, for any caller."""

from evsched.io.exports.excel import workbook
from evsched.io.exports.html_report import report
from evsched.io.exports.ocpp import VERSIONS, charging_profiles
from evsched.io.result_files import csv_files

__all__ = ["VERSIONS", "charging_profiles", "csv_files", "report", "workbook"]
