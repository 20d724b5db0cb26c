name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

defaults:
  run:
    shell: bash

jobs:
  # The scripts install what they lack with apt, as root, and name Debian's packages.
  scripts:
    name: ${{ matrix.script }}
    runs-on: ubuntu-24.04
    container: rust:1-bookworm
    timeout-minutes: 120
    strategy:
      fail-fast: false
      matrix:
        script: [run, packaging, cross wasm, cross arm bare, cross windows]
    steps:
      - uses: actions/checkout@v4
        with:
          # The public API is compared with that of the last release's commit.
          fetch-depth: 0
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: git config --global --add safe.directory '*'
      - run: .ci/${{ matrix.script }}

  systems:
    name: tests and wheel on ${{ matrix.os }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 120
    strategy:
      fail-fast: false
      matrix:
        os: [macos-15, windows-2025, ubuntu-24.04-arm, ubuntu-24.04]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: rustup update --no-self-update stable
      # The tests of the C library and the HDF5 filter need Debian's tools.
      - name: Rust's tests
        run: >-
          cargo test --locked --workspace --no-fail-fast
          --exclude floatpress-capi --exclude floatpress-hdf5 --exclude floatpress-python
      - name: The command
        run: |
          cargo build --locked --package floatpress-cli
          python .ci/command.py target/debug/floatpress
      - name: The wheel
        run: |
          pip install numpy maturin ziglang
          maturin build --locked --release --out dist ${{ runner.os == 'Linux' && '--zig --compatibility manylinux2014' || '' }}
          pip install dist/*.whl
          python -c 'import floatpress as f, numpy as np; a = np.arange(1e5); assert (f.decompress(f.compress(a)) == a).all()'
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.os }}
          path: dist/*.whl
