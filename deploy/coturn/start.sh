#!/bin/sh
# Runs coturn on turnserver.conf and the secret in TURN_SECRET_FILE, which stays off the command line.
set -eu
secret="$(cat "$TURN_SECRET_FILE")"
external="${TURN_EXTERNAL_IP:-}"
private='^(10|127|169\.254|192\.168|172\.(1[6-9]|2[0-9]|3[01])|100\.(6[4-9]|[7-9][0-9]|1[01][0-9]|12[0-7]))\.'

own_addresses() { hostname -I | tr ' ' '\n' | grep -F .; }

# Left to itself, coturn relays from the address that a client came in by, which may be loopback or Docker's bridge.
case "$external" in
  */*) relay="${external#*/}" ;;
  *) relay="${TURN_RELAY_IP:-$({ own_addresses | grep -Ev "$private" || own_addresses; } | head -n 1)}" ;;
esac
: "${relay:?no IPv4 address was found; set TURN_RELAY_IP}"
if [ -z "$external" ] && echo "$relay" | grep -Eq "$private"; then
  echo "The relay's address $relay is private, so players can't reach it. Set TURN_EXTERNAL_IP." >&2
fi

config="$(mktemp)"
{
  cat "$(dirname "$0")/turnserver.conf"
  echo "static-auth-secret=${secret:?is empty}"
  echo "relay-ip=$relay"
  if [ -n "$external" ]; then
    echo "external-ip=${external%/*}/$relay"
    # Behind NAT, two players on this relay reach each other at its private address.
    echo "allowed-peer-ip=$relay"
  fi
} > "$config"
exec turnserver -c "$config" --pidfile "$config.pid" "$@"
