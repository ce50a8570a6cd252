name: Tests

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

jobs:
  linux:
    name: Linux, Python ${{ matrix.python }}, make ${{ matrix.target }}
    runs-on: ubuntu-latest
    # Ubuntu's Chromium is a snap, so the tests run on Debian, as they do in development.
    container:
      image: python:${{ matrix.python }}-bookworm
      options: --init --shm-size=2g
    timeout-minutes: 40
    strategy:
      fail-fast: false
      matrix:
        include:
          - { python: "3.11", target: test-oldest }
          - { python: "3.11", target: test }
          - { python: "3.13", target: test }
          - { python: "3.13", target: wheels }
    steps:
      - uses: actions/checkout@v6
      - run: make ${{ matrix.target }}

  desktop:
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: Windows, runner: windows-latest, scripts: .venv/Scripts }
          - { name: Mac with Apple silicon, runner: macos-latest, scripts: .venv/bin }
          - { name: Mac with Intel, runner: macos-15-intel, scripts: .venv/bin }
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - name: Install OpenGL, for want of a graphics card
        if: runner.os == 'Windows'
        uses: pyvista/setup-headless-display-action@v4
        with:
          pyvista: false
      - name: Set up as a user does, without make
        run: python scripts/start.py --set-up test
      - name: Check the computer, and draw
        run: |
          ${{ matrix.scripts }}/volviz doctor
          ${{ matrix.scripts }}/volviz render penguins -o "$RUNNER_TEMP/penguins.png"
      - uses: actions/upload-artifact@v7
        with:
          name: Penguins on ${{ matrix.name }}
          path: ${{ runner.temp }}/penguins.png
      - name: Install the browser and the simulated headset
        run: |
          ${{ matrix.scripts }}/playwright install chromium
          npm install --prefix .tools --no-save --no-package-lock --ignore-scripts iwer@2
      - name: Test
        run: >-
          ${{ matrix.scripts }}/pytest --numprocesses=2 --dist=loadfile
          --ignore=tests/test_check_javascript.py
