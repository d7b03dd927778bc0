# Attaches the archive of `make dist` to the release of a tag such as v0.1.0.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: write

jobs:
  archive:
    # Build on an older system, since the command needs the C library that it was built with, or a later one.
    runs-on: ubuntu-22.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - name: Pack the Worker and the command
        run: make dist
      - name: Try the archive
        run: node_modules/.bin/node --test tests/dist.test.js
      - name: Attach it
        run: |
          (cd dist && sha256sum -- *.tar.gz >SHA256SUMS)
          gh release view "$GITHUB_REF_NAME" >/dev/null 2>&1 ||
            gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes
          gh release upload "$GITHUB_REF_NAME" dist/*.tar.gz dist/SHA256SUMS --clobber
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
