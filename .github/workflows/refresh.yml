# Refreshes a mirror every half hour. docs/operating.md has the set-up.
name: Refresh the mirror

on:
  schedule:
    - cron: "7,37 * * * *"
  workflow_dispatch:

concurrency: refresh

permissions:
  contents: read

jobs:
  refresh:
    # A fork without a mirror does nothing.
    if: vars.KV_NAMESPACE_ID != ''
    runs-on: ubuntu-latest
    timeout-minutes: 60
    env:
      KV_NAMESPACE_ID: ${{ vars.KV_NAMESPACE_ID }}
      CLOUDFLARE_ACCOUNT_ID: ${{ vars.CLOUDFLARE_ACCOUNT_ID }}
      SOURCES: ${{ vars.SOURCES || 'deploy/open-data.toml' }}
    steps:
      - uses: actions/checkout@v4

      - name: Restore the command
        id: command
        uses: actions/cache@v4
        with:
          path: ~/.local/bin/rdap-edge
          key: command-${{ hashFiles('Cargo.lock', '**/Cargo.toml', '**/*.rs', 'web/*') }}
      - name: Build the command
        if: steps.command.outputs.cache-hit != 'true'
        run: cargo install --locked --path data-builder --root ~/.local

      # Most sources change once a day, so one cache a day makes nearly every download conditional.
      - id: day
        run: echo "day=$(date -u +%F)" >>"$GITHUB_OUTPUT"
      - name: Restore the downloads
        uses: actions/cache@v4
        with:
          path: ~/.cache/rdap-edge/downloads
          key: downloads-${{ steps.day.outputs.day }}
          restore-keys: downloads-

      - name: Build the snapshot
        run: ~/.local/bin/rdap-edge build --config "$SOURCES" --out snapshot
        env:
          ARIN_API_KEY: ${{ secrets.ARIN_API_KEY }}
      - name: Publish it, and prune what is no longer used
        run: |
          ~/.local/bin/rdap-edge publish snapshot --namespace-id "$KV_NAMESPACE_ID"
          ~/.local/bin/rdap-edge prune --namespace-id "$KV_NAMESPACE_ID"
        env:
          CLOUDFLARE_API_TOKEN: ${{ secrets.CLOUDFLARE_API_TOKEN }}
