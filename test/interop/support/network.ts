import { findProgram } from '../../../src/lib/process/find-program.js'
import { BIN, cleanEnv } from '../../support/cli.js'
import { tempFolder } from '../../support/files.js'
import { installPrograms } from '../../support/install.js'
import { Running } from '../../support/process.js'
import { until } from '../../support/until.js'

const IS_ROOT = process.getuid() === 0

/** Call this in `beforeAll`. */
export async function installNetworkTools() {
  if (process.platform !== 'linux')
    throw new Error('These tests need network namespaces, which only Linux has.')
  await installPrograms({ ip: { apt: 'iproute2' }, unshare: { apt: 'util-linux' } })
}

/** Two network namespaces joined by a cable and by nothing else, so that no packet can leave them. */
export async function twoMachines() {
  const here = await loneMachine()
  const there = await machine(here.run, [])
  await here.ip(`link add eth0 type veth peer name eth0 netns ${there.pid}`)
  const machines = [
    { ...here, address: '192.0.2.1' },
    { ...there, address: '192.0.2.2' },
  ]
  // eventhive learns its own address from the default route.
  for (const { ip, address } of machines)
    await ip(`address add ${address}/24 dev eth0`, 'link set eth0 up', 'route add default dev eth0')
  for (const { ip } of machines) await until(async () => (await ip('link show eth0')).includes('state UP'))
  return machines
}

/** A network namespace with only loopback. */
export function loneMachine() {
  return machine((...args) => new Running(...args), IS_ROOT ? [] : ['--user', '--map-root-user'])
}

async function machine(launch, flags) {
  // The namespace lasts as long as this process, which ends with the test.
  const holder = launch('unshare', [...flags, '--net', 'sh', '-c', 'echo made; exec cat'], { input: null })
  const { pid } = (await holder.says('made')).child
  const enter = ['--target', `${pid}`, '--net', ...(IS_ROOT ? [] : ['--user', '--preserve-credentials'])]
  const run = (file, args, options) =>
    new Running('nsenter', [...enter, file, ...args], { cwd: tempFolder(), env: cleanEnv(), ...options })
  const output = async (...args) => {
    const { code, stdout, stderr } = await run(...args).ended
    if (code !== 0) throw new Error(`${args[0]} ended with ${code}: ${stderr}`)
    return stdout
  }
  const ip = (...commands) =>
    output(findProgram('ip'), ['-batch', '-'], { input: `${commands.join('\n')}\n` })
  await ip('link set lo up')
  return {
    pid,
    run,
    ip,
    hivectl: (...args) => run(process.execPath, [BIN, ...args]),
    /** How many UDP datagrams it has sent, by the kernel's count. */
    datagrams: async () => Number(/^Udp: (?:\d+ ){3}(\d+)/m.exec(await output('cat', ['/proc/net/snmp']))[1]),
  }
}
