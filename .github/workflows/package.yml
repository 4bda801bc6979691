# Builds the package on each system. Only the Linux build has been run, and not through this workflow.
name: Package

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  package:
    strategy:
      fail-fast: false
      matrix:
        # A Linux package runs on systems no older than the one that built it. A Mac needs its own processor's.
        os: [ubuntu-22.04, windows-2022, macos-15, macos-15-intel]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: python start.py package
      - uses: actions/upload-artifact@v4
        with:
          name: Derny-${{ matrix.os }}
          path: dist/Derny-*
          if-no-files-found: error
