#!/usr/bin/env bash
# slurm.sh FLOWSLAM
#
# Runs a study on a private one-node Slurm on loopback. Needs root, and Debian's slurmctld, slurmd,
# slurm-client and munge.
set -euo pipefail
flowslam=$(realpath "$1")
work=$(mktemp -d)
trap 'kill $(jobs -p) 2>/dev/null; wait; rm -rf "$work"' EXIT
cd "$work"
chmod 755 .
mkdir state spool

mungekey --create --keyfile "$work/munge.key"
munged --foreground --force --key-file "$work/munge.key" --socket "$work/munge.socket" \
  --pid-file "$work/munge.pid" --seed-file "$work/munge.seed" 2>munge.log &
export SLURM_CONF=$work/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
MaxArraySize=3
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=test Nodes=localhost Default=YES
CONF
sleep 1
slurmctld -D 2>slurmctld.log &
slurmd -D -N localhost 2>slurmd.log &
for _ in $(seq 30); do sinfo --noheader 2>/dev/null | grep -q idle && break || sleep 1; done
sinfo --noheader | grep idle || { tail ./*.log; exit 1; }

cat >study.yaml <<'STUDY'
config: kitti
sequences: [{simulate: street, length: 12}]
grid: {solver.plugin: [mahalanobis-eight-point, sampson]}
seeds: [0, 1]
STUDY
timeout 300 "$flowslam" ablate study.yaml --executor slurm --out "on slurm" --max-running 1 \
  --sbatch-option=--quiet
"$flowslam" ablate study.yaml --out here >/dev/null
for cell in here/cells/*/*/*; do
  cmp "$cell/trajectory.kitti.txt" "on slurm/${cell#here/}/trajectory.kitti.txt"
done
echo "Slurm's cells equal the local ones"

# Damaged files of flow fail a cell once it runs.
mkdir damaged
touch damaged/00000{0,1,2}.flo
cat >failing.yaml <<'STUDY'
sequences: [{simulate: street, length: 3}]
set: {flow: {plugin: precomputed, flow_folder: damaged}}
STUDY
timeout 300 "$flowslam" ablate failing.yaml --executor slurm --out failing && exit 1
test -f failing/results.md
scontrol show job "$(cat failing/slurm/job-id)" | grep JobState=FAILED
echo "Slurm sees a cell fail"

# Only the command of the Python package can do the rest.
"$flowslam" plugins new uncertainty mine --python >/dev/null
"$flowslam" plugins show mine --plugin-path mine >/dev/null 2>&1 || exit 0
sed -i 's/length: 130/length: 4/' mine/study.yaml
ablate_mine() { timeout 300 "$flowslam" ablate mine/study.yaml --plugin-path mine --executor slurm 2>&1; }
ablate_mine | grep "2 to run"
echo "# An edit." >>mine/plugin.py
ablate_mine | grep "1 to run, 1 reused"
echo "a Python plugin runs on Slurm, and again after an edit"
