import { textArg } from '../../lib/cli/flags.js'
import { harmlessLines } from '../../lib/cli/output/harmless.js'
import { entryFor, SchemaCommand, WHICH_SCHEMAS } from '../../lib/cli/schema-command.js'
import type { SchemaRecord } from '../../lib/schema/record.js'

export default class SchemaShow extends SchemaCommand {
  static override summary = 'Print the schemas that apply to a topic'
  static override description = `${WHICH_SCHEMAS} Exits 1 when the topic has none.`
  static override enableJsonFlag = true
  static override examples = ['<%= config.bin %> schema show orders.created']
  static override args = { topic: textArg({ required: true, description: "A topic, or an event's pattern" }) }

  async run(): Promise<SchemaRecord> {
    const { args, flags } = await this.parse(SchemaShow)
    const { record } = entryFor((await this.catalog(flags)).catalog, args.topic)
    this.log(harmlessLines(JSON.stringify(record, null, 2)))
    return record
  }
}
