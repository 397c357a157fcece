#!/bin/sh
# Makes the secrets that compose.yaml mounts, in ./secrets beside this script. Those that exist are kept.
set -eu
folder="$(dirname "$0")/secrets"

# Each container reads its file as another user, so it is the folder that keeps this machine's users out.
mkdir -p "$folder"
chmod 700 "$folder"
for name in admin_key turn_secret postgres_password grafana_password; do
  [ -s "$folder/$name" ] || od -An -N32 -tx1 /dev/urandom | tr -d ' \n' > "$folder/$name"
  chmod 644 "$folder/$name"
done
[ -s "$folder/database_url" ] ||
  printf 'postgres://snakepit:%s@postgres:5432/snakepit' "$(cat "$folder/postgres_password")" > "$folder/database_url"
chmod 644 "$folder/database_url"
