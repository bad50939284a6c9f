import { say } from '../../lib/cli/output/stderr.js'
import { SchemaCommand } from '../../lib/cli/schema-command.js'
import { pushShared } from '../../lib/schema/shared.js'
import { counted } from '../../lib/units/count.js'

export default class SchemaPush extends SchemaCommand {
  static override summary = "Share the config's events, or a dump, through the broker"
  static override description =
    'Each replaces the shared schemas of its name, and other events stay. Running services pick up the change, so try `schema diff` first.'
  static override enableJsonFlag = true
  static override examples = [
    '<%= config.bin %> schema diff && <%= config.bin %> schema push',
    '<%= config.bin %> schema push --schemas schemas.json --url redis://127.0.0.1',
  ]

  async run(): Promise<{ pushed: string[]; unchanged: string[] }> {
    const { flags } = await this.parse(SchemaPush)
    const records = (await this.localEntries(flags)).map(({ record }) => record)
    const pushed = await pushShared(await this.connect(flags), records)
    const unchanged = records.map(({ name }) => name).filter((name) => !pushed.includes(name))
    if (!this.jsonEnabled())
      say(`Shared the schemas of ${counted(pushed.length, 'event')}; ${unchanged.length} unchanged`)
    return { pushed, unchanged }
  }
}
