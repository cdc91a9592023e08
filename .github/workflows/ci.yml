name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  check:
    runs-on: ubuntu-24.04
    # Debian 12. The tests make namespaces and mounts.
    container:
      image: buildpack-deps:bookworm
      options: --privileged --init
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
          # The release tests build each release from the history.
          fetch-depth: 0
      - uses: actions/setup-node@v5
        with:
          node-version: 20
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - uses: actions/cache@v4
        with:
          path: ~/.cache/embled
          key: embled-${{ hashFiles('test/**/*.config', 'test/**/*.c', 'test/**/run', 'test/**/requirements*.txt', 'test/release/releases', 'test/**/package*.json', 'scripts/deb/*') }}
          restore-keys: embled-
      - run: bash .ci/run

  # A tag such as v1.2.3 becomes a release, once every check has passed.
  release:
    if: github.ref_type == 'tag'
    needs: check
    runs-on: ubuntu-24.04
    # An older Debian than the packages are for, so that its compilers need nothing that they lack.
    container:
      image: node:20-bookworm
      options: --init
    timeout-minutes: 20
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - name: Check that the tag names this version
        run: test "$GITHUB_REF_NAME" = "v$(node -p 'require("./package.json").version')"
      - name: Install the tools
        run: |
          apt-get update
          apt-get install -y --no-install-recommends gh mmdebstrap g++-aarch64-linux-gnu g++-arm-linux-gnueabihf
      - name: Build the packages and the tarball
        run: |
          npm ci
          npm run deb
          npm pack
          sha256sum embled_*.deb embled-*.tgz >SHA256SUMS
      - name: Attach them to the release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          gh release view "$GITHUB_REF_NAME" || gh release create "$GITHUB_REF_NAME" --generate-notes
          gh release upload --clobber "$GITHUB_REF_NAME" embled_*.deb embled-*.tgz SHA256SUMS
