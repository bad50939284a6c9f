import { Flags } from '@oclif/core'
import { formatPlan, planJson, warnOfUnsupported } from '../../lib/cli/output/plan.js'
import { warn } from '../../lib/cli/output/stderr.js'
import { writeDocument } from '../../lib/cli/output/stdout.js'
import { ProvisionCommand, pruneFlag } from '../../lib/cli/provision-command.js'
import { refuseLosses } from '../../lib/provision/apply.js'
import { checkPlan, planTopology, scriptFor } from '../../lib/provision/plan.js'
import { labelOf } from '../../lib/transport/admin.js'

export default class Plan extends ProvisionCommand {
  static override summary = "Show what it would take for the broker to match the config's topology"
  static override description = 'Changes nothing. A setting that the file leaves out is not compared.'
  static override examples = [
    '<%= config.bin %> provision plan --config orders.yaml --url nats://127.0.0.1:4222',
    '<%= config.bin %> provision plan --prune --json',
    '<%= config.bin %> provision plan --script > provision.sh',
  ]
  static override flags = {
    prune: pruneFlag,
    script: Flags.boolean({
      exclusive: ['json'],
      summary: 'Print the plan as a shell script of nats (or redis-cli) commands',
    }),
    'allow-replace': Flags.boolean({
      summary: 'Let the script replace resources and discard stored messages',
    }),
  }

  async run(): Promise<object> {
    const { flags } = await this.parse(Plan)
    const { connection, topology } = await this.connectWithTopology(flags)
    const plan = await planTopology(connection, topology, flags)
    checkPlan(plan)
    warnOfUnsupported(plan)
    if (flags.script) {
      if (!flags['allow-replace']) refuseLosses(plan.changes)
      for (const { resource, loses } of plan.changes)
        if (loses) warn(`With this script, ${labelOf(resource)} loses ${loses}`)
      await writeDocument(await scriptFor(connection, plan))
    } else {
      this.log(formatPlan(plan, flags.prune))
    }
    return planJson(plan)
  }
}
