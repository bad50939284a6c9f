import { formatChanges, planJson, warnOfUnsupported } from '../../lib/cli/output/plan.js'
import { warn } from '../../lib/cli/output/stderr.js'
import { ProvisionCommand } from '../../lib/cli/provision-command.js'
import { checkPlan, planTopology } from '../../lib/provision/plan.js'
import { labelOf } from '../../lib/transport/admin.js'

const VERBS = { create: 'missing', update: 'drifted', replace: 'drifted' }

export default class Verify extends ProvisionCommand {
  static override summary = "Check that the broker matches the config's topology"
  static override description =
    'Changes nothing. Lists everything that is missing or has drifted, and then exits 1.'
  static override examples = [
    '<%= config.bin %> provision verify --config orders.yaml --url nats://127.0.0.1:4222',
    '<%= config.bin %> provision verify --connector prod --json',
  ]

  async run(): Promise<object> {
    const { flags } = await this.parse(Verify)
    const { connection, topology } = await this.connectWithTopology(flags)
    const plan = await planTopology(connection, topology)
    warnOfUnsupported(plan)
    // A group that would only be replaced along with its stream has not drifted itself.
    const drift = plan.changes
      .filter(({ action, differences }) => action === 'create' || differences.length > 0)
      .map((change) => ({ ...change, loses: undefined }))
    if (drift.length === 0) {
      checkPlan(plan)
      this.log(`Nothing is missing or has drifted: ${plan.unchanged.length} checked.`)
    } else {
      for (const problem of plan.problems) warn(problem)
      for (const resource of plan.hidden) warn(`This login may not look at ${labelOf(resource)}`)
      const missing = drift.filter(({ action }) => action === 'create').length
      this.log(
        [...formatChanges(drift, VERBS), '', `${missing} missing, ${drift.length - missing} drifted.`].join(
          '\n',
        ),
      )
      this.markUnmet()
    }
    return planJson({ ...plan, changes: drift })
  }
}
