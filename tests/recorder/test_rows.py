"""The hand-written JSON of a report, beside pydantic's, on random trading in every scene."""

from zoneinfo import ZoneInfo

import pytest
from pydantic import TypeAdapter

from tests.reference.flows import Flow
from tests.reference.scenes import SCENES
from zaraba.api import Report
from zaraba.books.mirror import Mirror
from zaraba.matching.engine import Engine
from zaraba.order_reports.conversion import public_report, report_record
from zaraba.order_reports.reporter import Reporter
from zaraba.recorder.report_rows import report_json

REPORT, ZONE = TypeAdapter(Report), ZoneInfo("Asia/Tokyo")


def reports_of(scene):
    engine, reporter = Engine(SCENES[scene].rules.shard), Reporter("F", Mirror())
    reporter.apply_all(engine.handle(list(Flow(SCENES[scene], 1).commands(1_500))), 0)
    return reporter.take_reports()


@pytest.mark.parametrize("scene", SCENES)
def test_a_row_holds_the_public_report_and_gives_the_record_back(scene):
    reports = reports_of(scene)
    assert {"accepted", "filled", "cancelled", "rejected"} <= {report.kind for report in reports}
    for report in reports:
        text, public = report_json(report, ZONE), public_report(report, ZONE)
        assert REPORT.validate_json(text) == public
        assert report_json(report_record(public), ZONE) == text


@pytest.mark.parametrize("text", ['a"b', "a\\b", "板寄せ", "a\0\n\x7f", ""])
def test_any_text_survives(text):
    report = next(report for report in reports_of("plain") if report.kind == "accepted")
    report.order.id = report.request = text
    found = REPORT.validate_json(report_json(report, ZONE))
    assert (found.order.id, found.request) == (text, text)
