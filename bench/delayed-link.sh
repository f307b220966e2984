#!/usr/bin/env bash
# Runs a stress on two "computers" of one core each: network namespaces whose link takes DELAY_MS each
# way. Each runs a worker, and the first also has the coordinator.
#   bench/delayed-link.sh DELAY_MS FLAG…
# It prints the link's measured round trip in ms, which is longer than asked for, and then the record.
# It needs root, and Debian's iproute2, vde-switch and vde-wirefilter.
set -euo pipefail
export PATH="$PATH:/usr/sbin:/sbin"
delay=$1
shift
work=$(mktemp -d)
started=()
trap 'kill "${started[@]}" 2>/dev/null; wait; for n in a b; do ip netns del "systole-$$-$n" || true; done; rm -rf "$work"' EXIT

background() {
  "$@" <&0 >>"$work/log" 2>&1 &
  started+=($!)
}

for n in a b; do ip netns add "systole-$$-$n"; done
a=(ip netns exec "systole-$$-a" taskset -c 0)
b=(ip netns exec "systole-$$-b" taskset -c 1)

# The two programs end when their input does, so it is a pipe that stays open.
mkfifo "$work/input"
"${a[@]}" ip tuntap add A mode tap
"${b[@]}" ip tuntap add B mode tap
background "${a[@]}" vde_switch --hub --tap A --sock "$work/switch" <>"$work/input"
for _ in {1..50}; do [ -S "$work/switch/ctl" ] || sleep 0.1; done
background "${b[@]}" wirefilter -v "$work/switch:tap://B" -d "$delay" <>"$work/input"
"${a[@]}" sh -c 'ip link set lo up && ip address add 10.77.0.1/30 dev A && ip link set A up'
"${b[@]}" sh -c 'ip link set lo up && ip address add 10.77.0.2/30 dev B && ip link set B up'

url=nats://10.77.0.1:4222
export SYSTOLE_NATS_TOKEN=$RANDOM$RANDOM
background "${a[@]}" node dist/cli.js worker --listen 10.77.0.1
background "${b[@]}" node dist/cli.js worker --listen 10.77.0.2 --join "$url"
for _ in {1..200}; do [ "$(grep -c 'is ready at' "$work/log")" = 2 ] || sleep 0.1; done
"${b[@]}" node -e '
  const trips = [];
  let sentMs;
  const socket = net.connect({ host: "10.77.0.1", port: 4222, noDelay: true }).on("data", () => {
    if (sentMs) trips.push(performance.now() - sentMs);
    else socket.write(`CONNECT {"verbose":false,"auth_token":"${process.env.SYSTOLE_NATS_TOKEN}"}\r\n`);
    sentMs = performance.now();
    if (trips.length < 41) socket.write("PING\r\n");
    else socket.end(() => console.log(String(trips.sort((x, y) => x - y)[20])));
  });'
"${a[@]}" node dist/cli.js stress "$@" --nats "$url" --attach --hosts 2 --json || {
  cat "$work/log" >&2
  exit 1
}
