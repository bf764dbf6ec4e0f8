name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    container: python:3.11-bookworm
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
        with:
          path: ledtrace
      # The real captures have licences of their own, so they live in a repository apart.
      - uses: actions/checkout@v4
        if: vars.CORPUS_REPOSITORY != ''
        with:
          repository: ${{ vars.CORPUS_REPOSITORY }}
          path: corpus
      - run: LEDTRACE_CORPUS="$PWD/corpus" ledtrace/.ci/run
