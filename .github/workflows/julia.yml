name: Julia engine

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  actions: write # The Julia cache deletes its own old entries.
  contents: read

jobs:
  package:
    name: runtests.jl on Julia ${{ matrix.julia }}
    runs-on: ubuntu-latest
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        julia: ["1.10", "1"]
    steps:
      - uses: actions/checkout@v7
      - uses: julia-actions/setup-julia@v3
        with:
          version: ${{ matrix.julia }}
      - uses: julia-actions/cache@v3
      - uses: julia-actions/julia-buildpkg@v1
        with:
          project: julia
      - uses: julia-actions/julia-runtest@v1
        with:
          project: julia

  bridge:
    name: Python against Julia, from a wheel
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - uses: julia-actions/setup-julia@v3
        with:
          version: "1.11" # juliapkg allows nothing newer while Python's OpenSSL is older than 3.5.
      - uses: julia-actions/cache@v3
      - name: Install the wheel
        run: |
          python -m pip wheel --no-deps --wheel-dir dist .
          python -m pip install "$(echo dist/*.whl)[dev]"
          echo "PYTHON_JULIAPKG_EXE=$(command -v julia)" >> "$GITHUB_ENV"
      - name: Download the Julia packages
        run: pyqroute julia setup
      - name: Compare the engines, offline
        env:
          PYQROUTE_REQUIRE_JULIA: "1"
        run: |
          # Without the checkout's copy, the tests can import only the wheel's.
          rm -r pyqroute
          pytest -m julia --junitxml report.xml tests/programs/julia
      - name: Fail if a test was skipped
        run: grep -q '<testsuite [^>]*skipped="0"' report.xml
