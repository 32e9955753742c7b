"""A measure from a table of fidelity and worth."""

import pandas as pd
import pytest

import pyqroute as qr
from tests.io.samples import as_json, workbook

POINTS = [(0.5 + step / 20, step / 10) for step in range(11)]


def rows(layout):
    return "\n".join(layout.format(f=f, w=w, percent=round(100 * f)) for f, w in POINTS)


FORMS = {
    "bare": rows("{f} {w}"),
    "other headings": "Our key\nKey fraction;Fidelity (%)\n" + rows("{w};{percent}").replace(".", ","),
    "a header in a comment": "# worth fidelity\n" + rows("{w} {f}"),
    "more columns": "qber,F,worth\n" + rows("0,{f},{w}"),
    "records": as_json([{"fidelity": f, "worth": w} for f, w in POINTS]),
    "columns": as_json(dict(zip(("fidelities", "worths"), zip(*POINTS, strict=True), strict=True))),
    "a workbook": workbook(About=[["Ours"]], Sheet2=[["fidelity", "worth"], *POINTS]),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_gives_the_measure_through_its_rows(write, form):
    measure = qr.load_measure(write(FORMS[form]))
    assert (measure.name, measure.measured_at_once) == ("file0", False)
    assert [measure(0.8), measure(0.93)] == pytest.approx([0.6, 0.86], abs=1e-6)


def test_a_data_frame_takes_a_name_and_the_flag():
    frame = pd.DataFrame(POINTS, columns=["fidelity", "worth"])
    expected = qr.Measure.from_table("key", frame.fidelity, frame.worth, measured_at_once=True)
    assert qr.load_measure(frame, "key", measured_at_once=True) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("werner,worth\n" + rows("{f},{w}"), "not clear which of 'werner', 'worth'"),
        ("# qber rate\n" + rows("{w} {f}"), "not clear which of 'qber', 'rate'"),
        ("fidelity,worth\n0.4,n/a\n" + rows("{f},{w}"), "Line 2: The worth is 'n/a'"),
        (rows("{f},{w},1"), "more than two columns"),
        ("fidelity,worth\n", "no row"),
    ],
    ids=range(5),
)
def test_a_table_in_doubt_is_refused(write, content, message):
    with pytest.raises(qr.InputError, match=message):
        qr.load_measure(write(content))
