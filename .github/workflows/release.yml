name: Wheels and binaries

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-22.04, ubuntu-22.04-arm, macos-latest, macos-15-intel, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      # The wheel's container leaves files that the runner's user cannot replace, so the binary comes first.
      - run: cargo install --locked --path crates/robnet --root binary --target-dir "$RUNNER_TEMP/target"
      - run: cargo run --locked --package xtask --target-dir "$RUNNER_TEMP/target" -- licences && cp LICENSE-* binary/bin
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --out wheels
          manylinux: auto
      - name: Try both
        run: |
          binary/bin/robnet design fixtures/small/diamond.json
          python -m pip install wheels/*.whl
          python -m robnet design fixtures/small/diamond.json
          python -c "import robnet; assert robnet.design('fixtures/small/diamond.json').verified"
      - uses: actions/upload-artifact@v4
        with:
          name: robnet-${{ matrix.os }}
          path: |
            binary/bin/*
            wheels/*.whl
