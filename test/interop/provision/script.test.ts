import { delimiter, dirname } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { EVERYTHING } from '../../provision/jetstream-suite.js'
import { jetStream } from '../../provision/support.js'
import { cleanEnv, hivectl } from '../../support/cli.js'
import { tempFile, tempFolder } from '../../support/files.js'
import { Running } from '../../support/process.js'
import { currentNatsServer, natsCli } from '../support/go.js'

const binaries = {}
beforeAll(async () => {
  binaries.current = await currentNatsServer()
  binaries.cli = await natsCli()
})

const EDITED = EVERYTHING.replace('max_age: 400d', 'max_age: 500d')
  .replace('backoff: [1s, 1m]', 'backoff: [2s, 1m]')
  .replace('runner: {}', 'runner: {max_waiting: 5}')
  .replace('-g: {}', '-h: {}')
  .replace('priorities: [high]', 'storage: memory')
  .replace('ttl: 10m', 'ttl: 1m')

test.each(['installed', 'current'])(
  'the script, run with the nats CLI on the %s server, gives an empty plan',
  async (server) => {
    const { url, changes } = await jetStream({ binary: binaries[server] })
    const PATH = dirname(binaries.cli) + delimiter + process.env.PATH
    const env = { ...cleanEnv(), PATH, NATS_URL: url, XDG_CONFIG_HOME: tempFolder() }
    for (const yaml of [`${EVERYTHING}\n  spare: {}`, EDITED]) {
      expect(await changes(yaml, { prune: true })).not.toEqual([])
      const flags = ['--script', '--prune', '--allow-replace', '--config', tempFile('topology.yaml', yaml)]
      const script = await hivectl(['provision', 'plan', ...flags], { url })
      expect(script.code, script.stderr).toBe(0)
      const run = await new Running('sh', [tempFile('provision.sh', script.stdout)], { env }).ended
      expect(run.code, run.stderr).toBe(0)
      expect(await changes(yaml, { prune: true })).toEqual([])
    }
  },
)
