#!/bin/sh
# ./build.sh run | test | bench | wine PROGRAM [ARG...]. The logic is in tools/build.py.
set -e
if ! command -v python3 >/dev/null; then
    echo "== Installing Debian packages: python3 python3-venv" >&2
    $([ "$(id -u)" = 0 ] || echo sudo) sh -c \
        'apt-get -qq update && DEBIAN_FRONTEND=noninteractive apt-get -qq install -y python3 python3-venv' >&2
fi
exec python3 "$(dirname "$0")/tools/build.py" "$@"
