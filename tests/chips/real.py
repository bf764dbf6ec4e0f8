"""The right answers that come with the real captures."""

from needs import corpus


def spec_of(name):
    return _answers(name)[0].removeprefix("# ")


def latched_words(name):
    """The whole chain as one word, for each latch; None while it is unknown."""
    words = [line.split()[1] for line in _answers(name)[1:]]
    return [None if word == "?" else int(word, 16) for word in words]


def _answers(name):
    return (corpus() / f"{name}.expected").read_text().splitlines()
