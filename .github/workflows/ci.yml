name: ci

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
        with:
          # The release check clones this checkout.
          fetch-depth: 0
      - uses: actions/setup-dotnet@v5
        with:
          dotnet-version: 10.0.x
      - name: Point the host name at loopback, where the test Slurm listens
        run: |
          { echo "127.0.0.1 $(hostname -s)"; grep -vw "$(hostname -s)" /etc/hosts; } > "$RUNNER_TEMP/hosts"
          sudo cp "$RUNNER_TEMP/hosts" /etc/hosts
      - uses: mamba-org/setup-micromamba@v2
      - run: .ci/run

  # Tests that need signals, a POSIX shell or Slurm skip themselves where there are none.
  platforms:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-dotnet@v5
        with:
          dotnet-version: 10.0.x
      - run: dotnet restore --locked-mode
      - run: dotnet test --no-restore
