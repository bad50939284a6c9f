import { say } from '../../lib/cli/output/stderr.js'
import { formatTable } from '../../lib/cli/output/table.js'
import { SchemaCommand, WHICH_SCHEMAS } from '../../lib/cli/schema-command.js'

interface Listed {
  name: string
  source: string
  has_reply: boolean
  description?: string | undefined
}

export default class SchemaList extends SchemaCommand {
  static override summary = 'List the events that have schemas'
  static override description = WHICH_SCHEMAS
  static override enableJsonFlag = true
  static override examples = [
    '<%= config.bin %> schema list',
    '<%= config.bin %> schema list --shared-schemas --url nats://127.0.0.1:4222',
  ]

  async run(): Promise<Listed[]> {
    const { flags } = await this.parse(SchemaList)
    const { catalog } = await this.catalog(flags)
    const listed = catalog.entries.map(({ record: { name, reply, description }, origin }) => ({
      name,
      source: origin,
      has_reply: reply !== undefined,
      description,
    }))
    const rows = listed.map(({ name, source, has_reply, description = '' }) => [
      name,
      source,
      has_reply ? 'yes' : 'no',
      description,
    ])
    if (rows.length > 0) this.log(formatTable(['EVENT', 'SOURCE', 'REPLY', 'DESCRIPTION'], rows))
    else if (!this.jsonEnabled()) say('No schemas')
    return listed
  }
}
