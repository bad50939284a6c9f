import { confirm, yesFlag } from '../../lib/cli/confirm.js'
import { DlqCommand, selectionArgs, selectionFlags } from '../../lib/cli/dlq-command.js'
import { say } from '../../lib/cli/output/stderr.js'
import { counted } from '../../lib/units/count.js'

export default class DlqPurge extends DlqCommand {
  static override summary = 'Delete dead letters'
  static override description =
    'Select them by sequence, --where or --all. It asks first, unless --yes is given.'
  static override strict = false
  static override enableJsonFlag = true
  static override examples = [
    '<%= config.bin %> dlq purge orders.created 12 --group billing',
    "<%= config.bin %> dlq purge 'orders.>' --group billing --where 'data.test' --yes",
  ]
  static override args = selectionArgs
  static override flags = { ...selectionFlags, yes: yesFlag }

  async run(): Promise<{ purged: number }> {
    const parsed = await this.parse(DlqPurge)
    const { queue, selection } = await this.select(parsed)
    const seqs = await queue.find(selection)
    const letters = (count: number): string =>
      `${counted(count, 'dead letter')} of group ${parsed.flags.group}`
    if (seqs.length > 0) await confirm(`delete ${letters(seqs.length)}`, parsed.flags)
    const purged = await queue.purge(seqs)
    if (!this.jsonEnabled()) say(`Deleted ${letters(purged)}`)
    return { purged }
  }
}
