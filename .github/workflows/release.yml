name: release

on:
  release:
    types: [published]

permissions:
  contents: read

jobs:
  downloads:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-dotnet@v5
        with:
          dotnet-version: 10.0.x
      - run: scripts/make-downloads artifacts
      - name: Run the download for this machine
        run: |
          tar -xzf artifacts/mlmc-*-linux-x64.tar.gz -C "$RUNNER_TEMP" --strip-components=1
          "$RUNNER_TEMP/mlmc" run life --seed 1
      - name: Attach the downloads to the release
        env:
          GH_TOKEN: ${{ github.token }}
          TAG: ${{ github.event.release.tag_name }}
        run: gh release upload "$TAG" artifacts/* --clobber --repo "$GITHUB_REPOSITORY"
