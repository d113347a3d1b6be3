name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    # CI counts a skipped test as failed, so the runner needs the real scans, and root for the container tests.
    # Set the repository variables CI_RUNNER and MEDREG_DATA to such a Debian 12 runner and its folder of scans.
    runs-on: ${{ vars.CI_RUNNER || 'ubuntu-24.04' }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          global-json-file: global.json
      - name: Check and test
        env:
          MEDREG_DATA: ${{ vars.MEDREG_DATA }}
          # Without the scans, the tests on them are reported as skipped, and all others must still pass.
          MEDREG_ALLOW_SKIPS: ${{ vars.MEDREG_DATA == '' }}
        run: |
          git config --global --add safe.directory "$PWD"
          sudo --preserve-env env "PATH=$PATH" "HOME=$HOME" bash .ci/run
