import { DlqCommand, listFlags, topicArg } from '../../lib/cli/dlq-command.js'
import { messagePrinter, outputFlags } from '../../lib/cli/output/messages.js'

export default class DlqList extends DlqCommand {
  static override summary = "Print a group's dead letters"
  static override description =
    'Each is a record, oldest first. Its seq selects it in the other dlq commands, and its dead_letter field holds the group, the attempts and the last error.'
  static override examples = [
    '<%= config.bin %> dlq list orders.created --group billing',
    `<%= config.bin %> dlq list 'orders.>' --group billing --where "contains(dead_letter.error, 'timed out')"`,
  ]
  static override args = topicArg
  static override flags = { ...listFlags, ...outputFlags }

  async run(): Promise<void> {
    const parsed = await this.parse(DlqList)
    const selected = await this.select({ ...parsed, flags: { ...parsed.flags, all: true } })
    await this.print(selected, messagePrinter(parsed.flags))
  }
}
