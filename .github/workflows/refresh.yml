# Refreshes a mirror every two hours. docs/operating.md has the set-up, and GitHub's limits.
name: Refresh the mirror

on:
  schedule:
    - cron: "7 2-22/2 * * *"
    # The run at midnight also prunes.
    - cron: "7 0 * * *"
  workflow_dispatch:

concurrency: refresh

permissions:
  contents: read

jobs:
  refresh:
    # Skip the job in a repository that has no mirror, such as a fork.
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

      # Anyone's pull request can read a cache, so only open data goes into one. GitHub never overwrites
      # a cache, so each run saves under its own key, and restores the latest.
      - name: Restore the downloads
        if: env.SOURCES == 'deploy/open-data.toml'
        uses: actions/cache@v4
        with:
          path: ~/.cache/rdap-edge/downloads
          key: open-data-${{ github.run_id }}
          restore-keys: open-data-

      # Every rule of the build belongs in the configuration, so that a build by hand gives the same snapshot.
      - name: Build the snapshot
        run: |
          if [ -z "$WITHHOLD" ]; then
            # GitHub passes a missing secret as empty. Unset, it fails a configuration that relies on it.
            unset WITHHOLD
          elif ! grep -q '^[^#]*[$]{WITHHOLD}' "$SOURCES"; then
            echo "The secret WITHHOLD is set, but $SOURCES does not use it: see docs/sources.md." >&2
            exit 1
          fi
          ~/.local/bin/rdap-edge build --config "$SOURCES" --out snapshot
        env:
          WITHHOLD: ${{ secrets.WITHHOLD }}
          ARIN_API_KEY: ${{ secrets.ARIN_API_KEY }}
      - name: Publish it
        run: ~/.local/bin/rdap-edge publish snapshot --namespace-id "$KV_NAMESPACE_ID"
        env:
          CLOUDFLARE_API_TOKEN: ${{ secrets.CLOUDFLARE_API_TOKEN }}
      - name: Prune what is no longer used
        if: github.event.schedule == '7 0 * * *'
        run: ~/.local/bin/rdap-edge prune --namespace-id "$KV_NAMESPACE_ID"
        env:
          CLOUDFLARE_API_TOKEN: ${{ secrets.CLOUDFLARE_API_TOKEN }}
