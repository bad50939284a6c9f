import { Flags } from '@oclif/core'
import { textArg } from '../../lib/cli/flags.js'
import { say } from '../../lib/cli/output/stderr.js'
import { formatTable } from '../../lib/cli/output/table.js'
import { SchemaCommand } from '../../lib/cli/schema-command.js'
import { type Difference, diffRecords, SIDES } from '../../lib/schema/diff/diff.js'
import { checkComparable, readVersion, type Version } from '../../lib/schema/diff/versions.js'
import { readShared, SHARED } from '../../lib/schema/shared.js'

export default class SchemaDiff extends SchemaCommand {
  static override summary = 'Compare two versions of the schemas, and say whom the changes break'
  static override description =
    'A change breaks readers when they have the old schema and get a message that the new allows, and writers when they have the old and meet the new. Exits 1 on a breaking change, and on one that it cannot judge.'
  static override enableJsonFlag = true
  static override examples = [
    '<%= config.bin %> schema diff --url nats://127.0.0.1:4222',
    '<%= config.bin %> schema diff released/',
    '<%= config.bin %> schema diff order-1.schema.json order-2.schema.json --for readers',
  ]
  static override args = {
    old: textArg({ description: `A dump, a JSON Schema file, or ${SHARED}. Default: ${SHARED}` }),
    new: textArg({ description: "As OLD. Default: the config's events" }),
  }
  static override flags = {
    for: Flags.option({ options: SIDES, summary: 'Exit 1 only for what breaks these' })(),
  }

  async run(): Promise<{ compatible: boolean; differences: Difference[] }> {
    const { args, flags } = await this.parse(SchemaDiff)
    const read = async (place: string): Promise<Version> =>
      place === SHARED ? readShared(await this.connect(flags)) : readVersion(place)
    const next =
      args.new === undefined
        ? { records: (await this.localEntries(flags)).map(({ record }) => record) }
        : await read(args.new)
    const old = await read(args.old ?? SHARED)
    checkComparable(old, next)
    // The broker also holds other services' events, which a push leaves alone.
    const isPush = (args.old ?? SHARED) === SHARED
    const before = old.records.filter(
      ({ name }) => !isPush || next.records.some((record) => record.name === name),
    )

    const differences = diffRecords(before, next.records)
    const rows = differences.map(({ name, verdict, breaks, field = '', message }) => {
      const effect = breaks ? `${verdict === 'breaking' ? 'breaks' : 'may break'} ${breaks}` : verdict
      return [name, effect, field, message]
    })
    if (rows.length > 0) this.log(formatTable(['EVENT', 'EFFECT', 'FIELD', 'CHANGE'], rows))
    else if (!this.jsonEnabled()) say('No changes')
    const compatible = !differences.some(({ breaks }) => breaks && breaks === (flags.for ?? breaks))
    if (!compatible) this.markUnmet()
    return { compatible, differences }
  }
}
