name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  check:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: 20
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13" # for Home Assistant
      - uses: actions/cache@v4
        with:
          path: ~/.cache/embled
          key: embled-${{ hashFiles('test/**/*.config', 'test/**/*.c', 'test/**/run', 'test/**/requirements.txt', 'test/**/package*.json') }}
          restore-keys: embled-
      - run: sudo env "PATH=$PATH" "XDG_CACHE_HOME=$HOME/.cache" bash .ci/run
      - name: Let the cache step read what root wrote
        run: sudo chown -R "$USER" ~/.cache/embled
