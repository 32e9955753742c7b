name: Python

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  latest:
    name: Every check, on Python ${{ matrix.python }}
    runs-on: ubuntu-latest
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: scripts/test

  lowest:
    name: The tests, on the lowest versions that pyproject.toml allows
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Install the lowest versions
        run: |
          python -m pip install uv
          python -m venv "$RUNNER_TEMP/lowest"
          uv pip install --python "$RUNNER_TEMP/lowest" --resolution lowest-direct --editable ".[dev]"
          echo "$RUNNER_TEMP/lowest/bin" >> "$GITHUB_PATH"
      - run: pytest -n 2

  elsewhere:
    name: Set up, solve, check and sweep, on ${{ matrix.system }}
    runs-on: ${{ matrix.system }}
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        system: [macos-15-intel, macos-latest, windows-latest]
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: scripts/run solve ARNES --out arnes.json --out arnes.html
      - run: scripts/run check arnes.json
      - run: scripts/run sweep examples/sweeps/quick.toml --out quick
