# Tests on each system, and builds its wheel and archive. On main it also publishes the playground,
# which needs Pages to be set to deploy from Actions.
name: Build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  packages:
    strategy:
      fail-fast: false
      matrix:
        # A Linux binary needs the C library that it was built with, or a later one.
        system: [ubuntu-22.04, ubuntu-22.04-arm, macos-15, macos-15-intel, windows-2025]
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: rustup update stable && rustup default stable && pip install maturin
      - run: cargo test --locked
      - name: Test again, compiling nearly everything
        run: cargo test --locked --test suite -- engines programs examples
        env:
          SUBSTEP_THRESHOLD: 3
      - run: scripts/release
      - run: scripts/wheel
      - run: .ci/try-wheel target/dist/*.whl
      - uses: actions/upload-artifact@v4
        with:
          name: substep-${{ matrix.system }}
          path: target/dist/*

  playground:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: rustup update stable && rustup default stable && rustup target add wasm32-unknown-unknown
      - run: crates/web/playground/build
      - uses: actions/upload-pages-artifact@v3
        with:
          path: target/playground

  publish-playground:
    if: github.ref == 'refs/heads/main'
    needs: [packages, playground]
    runs-on: ubuntu-24.04
    permissions:
      pages: write
      id-token: write
    concurrency: pages
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v4
