import { join } from 'node:path'
import { ROOT } from '../../test/support/files.js'
import { median, timedHivectl } from '../measure.js'

export default async function () {
  const config = join(ROOT, 'templates/hub.yaml')
  const args = ['check', '--config', config, '--secret', 'demo', '--json-data', '{"hello":"world"}']
  const seconds = []
  for (let round = 0; round < 7; round++) seconds.push((await timedHivectl(args)).seconds)
  return [
    {
      work: 'check, sealed with a passphrase, on its own hub',
      value: median(seconds),
      unit: ' s',
      atMost: 1,
    },
  ]
}
