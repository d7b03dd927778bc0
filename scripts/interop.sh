#!/usr/bin/env bash
# Runs other people's clients, and Routinator, against the Worker, the whois server and the MMDB export.
set -euo pipefail
# shellcheck source=scripts/env.sh
. "$(dirname "$0")/env.sh"
cd "$ROOT"

need whois whois
need mmdblookup mmdb-bin
need go golang-go
# Debian keeps the sources of Go libraries here, so the readers build without a network.
gocode=/usr/share/gocode
for library in maxminddb-golang geoip2-golang; do
  [ -d "$gocode/src/github.com/oschwald/$library" ] || apt_install "golang-github-oschwald-$library-dev"
done
export GO_READERS=$CACHE/peers/bin/go_readers
GO111MODULE=off GOPATH=$gocode GOCACHE=$CACHE/go CGO_ENABLED=0 go build -o "$GO_READERS" interop/go_readers.go
install_peer icann-rdap-cli rdap-test --debug
install_peer routinator@0.15.1 routinator --debug --no-default-features
export PYTHON=$CACHE/python/bin/python
if ! cmp -s interop/requirements.txt "$CACHE/python/installed"; then
  say "installing Python's clients in $CACHE/python"
  python3 -c 'import ensurepip' 2>/dev/null || apt_install python3-venv
  python3 -m venv "$CACHE/python"
  "$PYTHON" -m pip install --quiet --requirement interop/requirements.txt
  cp interop/requirements.txt "$CACHE/python/installed"
fi
node --test --test-reporter=spec interop/*.test.js
