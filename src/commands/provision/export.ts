import { BusCommand } from '../../lib/cli/bus-command.js'
import { warn } from '../../lib/cli/output/stderr.js'
import { writeDocument } from '../../lib/cli/output/stdout.js'
import { exportTopology, toYaml } from '../../lib/provision/export.js'

export default class Export extends BusCommand {
  static override summary = "Print a broker's streams, groups and buckets as a config file"
  static override description = 'The plan of that file, against the same broker, is empty.'
  static override enableJsonFlag = true
  static override examples = [
    '<%= config.bin %> provision export --url nats://127.0.0.1:4222 > topology.yaml',
  ]

  async run(): Promise<object> {
    const { flags } = await this.parse(Export)
    const exported = await exportTopology(await this.connect(flags))
    for (const omission of exported.omissions) warn(omission)
    if (!this.jsonEnabled()) await writeDocument(toYaml(exported))
    return exported.sections
  }
}
