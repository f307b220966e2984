#!/bin/sh
# Starts nats-server behind a token. The first start generates it, in a volume that the other services read.
# With the argument "workers", it only writes the config of the workers profile.
set -eu
umask 077
cd /var/lib/systole

[ -s token ] || od -An -N24 -tx1 /dev/urandom | tr -d ' \n' >token
token=$(cat token)

# Every worker gets the same config. The first finds its own address in "join", and starts the cluster.
if [ "${1-}" = workers ]; then
  url="nats://$token@first-worker:4222"
  echo "{ \"format\": 1, \"join\": \"$url\", \"nats\": \"$url\", \"attach\": true }" >workers.new
  exec mv workers.new workers.json
fi

# A host that waits for a processor is slow, not gone, so the limits are generous.
cat >nats.conf <<END
port: 4222
http: 8222
authorization { token: "$token", timeout: 60 }
max_pending: 268435456
write_deadline: "60s"
END

# The --config of every other service. Renaming keeps them from reading half of it.
cat >cluster.new <<END
{ "format": 1, "nats": "nats://$token@nats:4222", "nats-monitor": "http://nats:8222", "attach": true }
END
mv cluster.new cluster.json

exec nats-server --config nats.conf
