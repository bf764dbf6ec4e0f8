name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    container: python:3.11-bookworm
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v6
        with:
          path: ledtrace
      # The real captures have licences of their own. Whoever keeps them in a repository can name it here.
      - uses: actions/checkout@v6
        if: vars.CORPUS_REPOSITORY != ''
        with:
          repository: ${{ vars.CORPUS_REPOSITORY }}
          path: corpus
      - run: |
          if [ -d corpus ]; then export LEDTRACE_CORPUS="$PWD/corpus"; fi
          ledtrace/.ci/run

  # The README's two commands. Tests that need sigrok-cli, a simulator or the real captures skip.
  readme:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: pip install .
      - run: ledtrace check captures/m1355_clean.sr -c m1355
      - run: pip install -e ".[test]"
      - run: pytest -n auto
        env:
          PYTHONUTF8: "1"  # for the tests' own reading of files and pipes

  # What a contributor without Windows can run.
  wine:
    runs-on: ubuntu-latest
    container: python:3.11-bookworm
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v6
      - run: .ci/windows
