// A one-node Slurm that listens on loopback only, and needs neither systemd nor cgroups. It must run as root.
import { randomBytes } from 'node:crypto';
import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { scratch, startProgram, until } from '../cli/harness.js';

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

const configuration = (home, [controllerPort, nodePort]) => `
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=${controllerPort}
SlurmdPort=${nodePort}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=${home}/munge.sock
StateSaveLocation=${home}/state
SlurmdSpoolDir=${home}/spool
SlurmctldPidFile=${home}/slurmctld.pid
SlurmdPidFile=${home}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=main Nodes=localhost Default=YES State=UP
`;

/** Starts a cluster that lasts as long as the test, and gives a function that runs Slurm's commands on it. */
export async function startSlurm() {
  const home = scratch();
  const env = { ...process.env, SLURM_CONF: join(home, 'slurm.conf'), PATH: `${process.env.PATH}:/usr/sbin` };
  for (const folder of ['state', 'spool']) mkdirSync(join(home, folder));
  writeFileSync(join(home, 'key'), randomBytes(1024), { mode: 0o600 });
  writeFileSync(env.SLURM_CONF, configuration(home, await freePorts(2)));
  const startDaemon = (program, args) => {
    const { child, done } = startProgram(program, args, { env, cwd: home, stdio: 'ignore' });
    onTestFinished(async () => {
      child.kill('SIGTERM');
      await done;
    });
  };

  const files = { 'key-file': 'key', socket: 'munge.sock', 'pid-file': 'munged.pid', 'seed-file': 'seed' };
  startDaemon('munged', [
    '--foreground',
    '--force',
    ...Object.entries(files).map(([flag, name]) => `--${flag}=${home}/${name}`),
  ]);
  await until(() => existsSync(join(home, 'munge.sock')), 'munged');
  startDaemon('slurmctld', ['-D']);
  startDaemon('slurmd', ['-D', '-N', 'localhost']);
  await until(() => String(spawnSync('sinfo', ['-h', '-o', '%t'], { env }).stdout).trim() === 'idle', 'an idle node');
  onTestFinished(() => void spawnSync('scancel', ['--signal=KILL', '--full', '--partition=main'], { env }));

  return (program, args, options = {}) =>
    execFileSync(program, args, { ...options, env: { ...env, ...options.env }, encoding: 'utf8' }).trim();
}
