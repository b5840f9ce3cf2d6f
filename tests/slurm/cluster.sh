#!/bin/sh
# Runs a command with a Slurm cluster of one node. Usage: cluster.sh COMMAND [ARGUMENT...]
#
# The cluster has namespaces of its own. Its only network is a private loopback, and when the first process
# there ends, for whatever reason, the kernel ends the daemons and their jobs.
set -eu

# batchtools asks for the jobs of $USER, which a container may not set.
USER=$(id -un)
export USER

if [ "$1" != --inside ]; then
    folder=$(mktemp -d)
    trap 'rm -rf "$folder"' EXIT
    user=""
    [ "$(id -u)" -eq 0 ] || user="--map-current-user --keep-caps"
    # In the background, as a shell holds back its traps while a command runs.
    # shellcheck disable=SC2086
    TMPDIR=$folder unshare $user --net --pid --mount-proc --kill-child sh "$0" --inside "$@" &
    trap 'kill -s KILL $!; wait; exit 1' HUP INT TERM
    wait $!
    exit
fi
shift
folder=$TMPDIR

ip link set lo up
# Slurm's look-ups fail where 127.0.0.1 is the only address.
ip address add 127.0.0.2/8 dev lo

export SLURM_CONF="$folder/slurm.conf"
cat > "$SLURM_CONF" << END
ClusterName=rstreamrs
SlurmctldHost=$(uname -n | cut -d . -f 1)(127.0.0.1)
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthInfo=socket=$folder/munge.socket
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
MinJobAge=86400
SlurmdParameters=config_overrides
NodeName=node NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=node Default=YES
END
# A recent slurmd insists on control groups unless it is told not to, which an older one cannot be.
if dpkg --compare-versions "$(slurmd -V | cut -d ' ' -f 2)" ge 24.05; then
    echo CgroupPlugin=disabled > "$folder/cgroup.conf"
fi

await() {
    for _ in $(seq 30); do
        if "$@"; then return; fi
        sleep 1
    done
    echo "The cluster did not start." >&2
    tail -n 20 "$folder"/*.log >&2
    exit 1
}

is_idle() {
    [ "$(sinfo --noheader --format %T 2> /dev/null)" = idle ]
}

mkdir "$folder/state" "$folder/spool"
mungekey --create --keyfile "$folder/munge.key"
# munged wants a socket that every user can reach. This cluster has one user.
munged --foreground --force --key-file "$folder/munge.key" --socket "$folder/munge.socket" \
    --pid-file "$folder/munged.pid" --seed-file "$folder/munged.seed" > "$folder/munged.log" 2>&1 &
await test -S "$folder/munge.socket"
slurmctld -D > "$folder/slurmctld.log" 2>&1 &
slurmd -D -N node > "$folder/slurmd.log" 2>&1 &
await is_idle

"$@"
