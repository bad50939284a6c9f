import { textArg } from '../../lib/cli/flags.js'
import { harmlessLines } from '../../lib/cli/output/harmless.js'
import { say } from '../../lib/cli/output/stderr.js'
import { SchemaCommand, WHICH_SCHEMAS } from '../../lib/cli/schema-command.js'
import { writeDump } from '../../lib/schema/dump.js'
import type { SchemaRecord } from '../../lib/schema/record.js'
import { counted } from '../../lib/units/count.js'

export default class SchemaDump extends SchemaCommand {
  static override summary = 'Save schemas, to use or compare with no broker'
  static override description = WHICH_SCHEMAS
  static override enableJsonFlag = true
  static override examples = [
    '<%= config.bin %> schema dump --url nats://127.0.0.1:4222 > schemas.json',
    '<%= config.bin %> schema dump schemas/',
  ]
  static override args = {
    path: textArg({
      description: 'A .json file, or a folder to hold a file for each event. Default: stdout',
    }),
  }

  async run(): Promise<SchemaRecord[]> {
    const { args, flags } = await this.parse(SchemaDump)
    const records = (await this.catalog(flags)).catalog.entries.map(({ record }) => record)
    if (args.path === undefined) {
      this.log(harmlessLines(JSON.stringify(records, null, 2)))
    } else {
      await writeDump(args.path, records)
      say(`Saved the schemas of ${counted(records.length, 'event')} in ${args.path}`)
    }
    return records
  }
}
