#!/usr/bin/env bash
# Starts or stops a Slurm cluster of one node, on loopback, for the tests.
#
#   scripts/slurm-cluster.sh start DIR     then: export GOHSI_SLURM_CONF=DIR/slurm.conf
#   scripts/slurm-cluster.sh stop DIR
#
# It needs root, and Debian's slurmctld, slurmd, slurm-client and munge.
# All its state is in DIR, whose path must be short and have no spaces.
set -euo pipefail

usage() { echo "usage: $0 start|stop DIR" >&2; exit 2; }
[ $# -eq 2 ] || usage
mkdir -p "$2"
folder=$(cd "$2" && pwd)
export SLURM_CONF=$folder/slurm.conf PATH=$PATH:/usr/sbin

free_port() { python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])'; }

# Slurm listens on the address of the host's name, so that must be a loopback one.
on_loopback() {
  if getent ahostsv4 "$(hostname)" | head -n 1 | grep -q '^127\.'; then
    "$@"
  else
    unshare --uts sh -c 'hostname localhost && exec "$@"' sh "$@"
  fi
}

stop() {
  local daemon pid
  for daemon in slurmd slurmctld munged; do
    pid=$(cat "$folder/$daemon.pid" 2>/dev/null) || continue
    # The number may since have gone to another process.
    [ "$(cat "/proc/$pid/comm" 2>/dev/null)" = "$daemon" ] || continue
    [ "$daemon" != slurmd ] || scancel --user="$(id -u)" || true
    kill "$pid"
    for _ in $(seq 100); do
      if [ ! -e "$folder/$daemon.pid" ] || ! kill -0 "$pid" 2>/dev/null; then break; fi
      sleep 0.1
    done
  done
}

start() {
  stop
  rm -rf "$folder/state" "$folder/spool" "$folder/munge.key"
  mkdir "$folder/state" "$folder/spool"
  (umask 077 && head -c 128 /dev/urandom >"$folder/munge.key")
  munged --force --key-file="$folder/munge.key" --socket="$folder/munge.socket" --pid-file="$folder/munged.pid" \
    --log-file="$folder/munged.log" --seed-file="$folder/munged.seed"

  # No accounting, a small array limit and a short memory of finished jobs: the hard case for a client.
  cat >"$SLURM_CONF" <<CONF
ClusterName=gohsi
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=$(free_port)
SlurmdPort=$(free_port)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$folder/munge.socket
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
SlurmctldLogFile=$folder/slurmctld.log
SlurmdLogFile=$folder/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
SlurmdParameters=config_overrides
MaxArraySize=4
MinJobAge=10
ReturnToService=2
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000
PartitionName=main Nodes=localhost Default=YES State=UP
PartitionName=closed Nodes=localhost State=DOWN
CONF
  on_loopback slurmctld
  on_loopback slurmd -N localhost
  for _ in $(seq 100); do
    [ "$(sinfo --noheader --partition=main --format=%T 2>/dev/null)" != idle ] || return 0
    sleep 0.3
  done
  tail "$folder"/*.log >&2
  echo "the cluster did not come up" >&2
  return 1
}

case $1 in
  start) start ;;
  stop) stop ;;
  *) usage ;;
esac
