import { Flags } from '@oclif/core'
import { textArg } from '../../lib/cli/flags.js'
import { harmless } from '../../lib/cli/output/harmless.js'
import { payloadFlags, readPayload } from '../../lib/cli/payload-input.js'
import { entryFor, SchemaCommand, WHICH_SCHEMAS } from '../../lib/cli/schema-command.js'
import { HiveError } from '../../lib/errors.js'
import { problemsIn } from '../../lib/schema/guard.js'

export default class SchemaValidate extends SchemaCommand {
  static override summary = "Check a payload against its topic's schema, and send nothing"
  static override description =
    `With no BODY, all of stdin is the payload. Exits 1 when it does not match. ${WHICH_SCHEMAS}`
  static override enableJsonFlag = true
  static override examples = [
    `<%= config.bin %> schema validate orders.created '{"id":7}'`,
    '<%= config.bin %> schema validate prices.get --reply --file answer.json --schemas schemas/',
  ]
  static override args = {
    topic: textArg({ required: true, description: 'Whose schema to use' }),
    body: textArg({ description: 'The payload' }),
  }
  static override flags = {
    file: payloadFlags.file,
    reply: Flags.boolean({ summary: 'Check it as a reply' }),
  }

  async run(): Promise<{ valid: boolean; problems: string[] }> {
    const { args, flags } = await this.parse(SchemaValidate)
    const { catalog, dialect } = await this.catalog(flags)
    const entry = entryFor(catalog, args.topic)
    const part = flags.reply ? 'reply' : 'schema'
    if (!entry.checks[part])
      throw new HiveError('unmet', `${args.topic} has no ${flags.reply ? 'reply ' : ''}schema`)
    if (entry.record.media_type) {
      throw new HiveError(
        'unsupported',
        `the payloads of ${args.topic} are ${entry.record.media_type}, not JSON`,
        {
          hint: 'Only a program that has its declaration can check them.',
        },
      )
    }
    const problems = problemsIn(await readPayload({ ...args, ...flags }), entry, part, dialect.ownKey)
    this.log(problems.map((problem) => harmless(problem)).join('\n') || 'Valid')
    if (problems.length > 0) this.markUnmet()
    return { valid: problems.length === 0, problems }
  }
}
