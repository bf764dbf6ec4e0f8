from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import fromstring

import pytest
import xmlschema

from checks.boards import STRIP, TOO_FAST, strip, write_board


@pytest.fixture
def forms(cli):
    """Both forms of a run that has every kind of element."""
    write_board(STRIP.replace("chain = 2\n", ""))
    strip(replace(TOO_FAST, data_setup=500)).save("a.sr", "2MHz")
    Path("b.sr").touch()
    cli("check", "--junit", "junit.xml", "--xunit", "xunit.xml", "-j", 1)
    roots = [fromstring(Path(name).read_bytes()) for name in ("junit.xml", "xunit.xml")]
    assert {"failure", "error", "skipped", "system-out"} <= {element.tag for element in roots[0].iter()}
    return roots


def test_only_the_xunit_form_fits_the_plugins_schema(forms):
    schema = xmlschema.XMLSchema(Path(__file__).with_name("xunit.xsd"))
    assert [schema.is_valid(root) for root in forms] == [False, True]


def test_the_forms_differ_in_two_attributes_alone(forms):
    pairs = list(zip(*(root.iter() for root in forms), strict=True))
    dropped = {
        (default.tag, key) for default, xunit in pairs for key, _ in set(default.items()) ^ set(xunit.items())
    }
    assert dropped == {("testsuites", "skipped"), ("testcase", "file")}


def test_every_suite_and_case_has_a_time(forms):
    timed = [element for root in forms for element in root.iter() if element.tag.startswith("test")]
    assert {float(element.get("time")) for element in timed} == {0}
