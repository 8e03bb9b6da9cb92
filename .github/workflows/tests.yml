# This workflow has never been run. See docs/reference/commands.md.
name: tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: bash .ci/run
        env:
          FISHLAB_BROWSER: google-chrome
          FISHLAB_PYTHON: python3

  laptops:
    strategy:
      fail-fast: false
      matrix:
        system: [windows-latest, macos-latest]
        python: ["3.11", "3.15"]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    defaults:
      run:
        working-directory: Ángel y María
    env:
      FISHLAB_REQUIRE_BROWSER: "1"
    steps:
      - uses: actions/checkout@v4
        with:
          path: Ángel y María
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: python start.py doctor
      - run: python start.py test
