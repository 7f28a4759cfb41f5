name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    # The device's own system. The tests need its Python, Tk, fonts and AVR tools.
    container: debian:12
    timeout-minutes: 30
    steps:
      - run: apt-get update && apt-get install --yes ca-certificates git make python3
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run
