"""`check` as JUnit XML: a suite for each capture, and a case for each rule and each expectation."""

from collections import Counter
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ledtrace.outputs.check.entries import MET_ASSUMED, WAIVED, Entry, entries
from ledtrace.results.outcome import Outcome
from ledtrace.safe_text import printable, with_slashes
from ledtrace_core.findings import NOTICE
from ledtrace_core.limits import FAIL, NOT_MEASURED, PASS, UNDECIDED

_COVERED = "covered"
_SKIPPED = (UNDECIDED, WAIVED, NOT_MEASURED, MET_ASSUMED, _COVERED)
_COUNTED = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}


def check_junit(outcomes: Sequence[Outcome]) -> str:
    return _xml(_suites(outcomes))


def check_xunit(outcomes: Sequence[Outcome]) -> str:
    """Return JUnit XML without the two attributes that Jenkins's xUnit plugin rejects.

    They stay in the normal format because GitLab uses `file`.
    """
    root = _suites(outcomes)
    del root.attrib["skipped"]
    for case in root.iter("testcase"):
        del case.attrib["file"]
    return _xml(root)


def _suites(outcomes: Sequence[Outcome]) -> Element:
    root = Element("testsuites", name="ledtrace")
    root.extend([_suite(outcome) for outcome in outcomes])
    for element in (root, *root):
        for attribute, tag in _COUNTED.items():
            element.set(attribute, str(len(list(element.iter(tag)))))
    # CI servers require a time. It is always 0, because a rule has no run time of its own and the same
    # captures must give the same file.
    for element in (root, *root, *root.iter("testcase")):
        element.set("time", "0.000")
    return root


def _xml(root: Element) -> str:
    indent(root)
    # ASCII with character references stays correct in a pipe of any encoding.
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "us-ascii").decode()}\n'


def _suite(outcome: Outcome) -> Element:
    file = printable(with_slashes(outcome.file))
    suite = Element("testsuite", name=file)
    found = [*entries(outcome), *_covered(outcome)]
    for name, group in _cases([entry for entry in found if entry.label != NOTICE]):
        case = SubElement(suite, "testcase", name=printable(name), classname=file, file=file)
        failing = [entry for entry in group if entry.fails]
        skipped = [entry for entry in group if entry.label in _SKIPPED]
        if failing:
            tag = "error" if outcome.error else "failure"
            message = printable(failing[0].full_text)
            SubElement(case, tag, message=message, type=failing[0].label).text = _text(group)
        else:
            if skipped:
                SubElement(case, "skipped", message=_text(skipped[:1]))
            SubElement(case, "system-out").text = _text(group)
    tag = "failure" if outcome.verdict == FAIL else "skipped"
    if outcome.verdict != PASS and not outcome.error and suite.find(f"*/{tag}") is None:
        # The device has no timing rules, or every rule that passed has a minimum of 0.
        case = SubElement(suite, "testcase", name="traffic", classname=file, file=file)
        SubElement(case, tag, message="nothing was proved")
    if notices := [entry for entry in found if entry.label == NOTICE]:
        SubElement(suite, "system-out").text = _text(notices)
    return suite


def _covered(outcome: Outcome) -> Iterator[Entry]:
    """Yield the rules whose violations are reported under another finding.

    Without a test case, a CI server would show them as removed.
    """
    for row in outcome.timing:
        if row.follows_from:
            yield Entry(_COVERED, row.device, row.rule, row.line(), f"It follows from {row.follows_from}.")


def _cases(found: list[Entry]) -> Iterator[tuple[str, list[Entry]]]:
    """Group the entries of each rule into one test case.

    The names are unique, because CI servers merge cases with the same name.
    """
    groups: dict[object, list[Entry]] = {}
    for index, entry in enumerate(found):
        groups.setdefault(index if entry.is_expectation else (entry.device, entry.name), []).append(entry)
    uses: Counter[str] = Counter()
    for group in groups.values():
        title = group[0].title
        uses[title] += 1
        yield title if uses[title] == 1 else f"{title} ({uses[title]})", group


def _text(group: list[Entry]) -> str:
    return "\n".join(printable(f"{entry.label}: {entry.full_text}") for entry in group)
