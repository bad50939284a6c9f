import type { Change } from '../../provision/changes.js'
import type { Plan } from '../../provision/plan.js'
import { describeUnsupported, spell, spellAll } from '../../provision/spelling.js'
import { labelOf, type Resource } from '../../transport/admin.js'
import { counted } from '../../units/count.js'
import { harmless } from './harmless.js'
import { warn } from './stderr.js'
import { paletteFor } from './style.js'

const LOOKS = {
  create: { mark: '+', colour: 'green' },
  update: { mark: '~', colour: 'yellow' },
  replace: { mark: '!', colour: 'magenta' },
  delete: { mark: '-', colour: 'red' },
  unchanged: { mark: '=', colour: 'dim' },
} as const

/** Beyond this many, unchanged resources are only counted, so that they do not hide the changes. */
const MOST_UNCHANGED = 20

/** The plan as a diff. `verbs` renames the actions. */
export function formatChanges(
  changes: readonly Change[],
  verbs: Partial<Record<Change['action'], string>> = {},
): string[] {
  const palette = paletteFor(process.stdout)
  return changes.flatMap(({ action, resource, differences, loses }) => {
    const { mark, colour } = LOOKS[action]
    const owner = resource.owner ? palette.dim(harmless(` (for ${resource.owner})`)) : ''
    const settings = action === 'create' && !resource.owner ? Object.entries(resource.settings) : []
    const details = [
      ...settings.map(([setting, value]) => `${setting}: ${formatSetting(setting, value)}`),
      ...differences.map(({ setting, from, to, fixed }) => {
        const remark = fixed ? ' (cannot be changed in place)' : ''
        return `${setting}: ${formatSetting(setting, from)} -> ${formatSetting(setting, to)}${remark}`
      }),
    ]
    return [
      palette[colour](harmless(`${mark} ${verbs[action] ?? action} ${labelOf(resource)}`)) + owner,
      ...details.map((line) => `    ${harmless(line)}`),
      ...(loses ? [`    ${palette.red(harmless(`loses ${loses}`))}`] : []),
    ]
  })
}

export function formatPlan({ changes, unchanged, undeclared }: Plan, isPruning: boolean | undefined): string {
  const same = unchanged.length > MOST_UNCHANGED || changes.length === 0 ? [] : unchanged
  const counts = (['create', 'update', 'replace', 'delete'] as const)
    .map((action) => ({ action, count: changes.filter((change) => change.action === action).length }))
    .filter(({ count }) => count > 0)
    .map(({ action, count }) => `${count} to ${action}`)
  const prunable = undeclared.filter(({ owner }) => !owner).length
  return [
    ...formatChanges(same.map((resource) => ({ action: 'unchanged', resource, differences: [] }))),
    ...formatChanges(changes),
    ...(isPruning ? undeclared : []).map((kept) =>
      harmless(`  keep ${labelOf(kept)} (for ${kept.owner}; never pruned)`),
    ),
    `${counts.length > 0 ? `\nPlan: ${counts.join(', ')},` : 'No changes:'} ${unchanged.length} unchanged.`,
    ...(prunable > 0
      ? [`Not declared, and left alone without --prune: ${counted(prunable, 'resource')}.`]
      : []),
  ].join('\n')
}

export function formatSetting(setting: string, value: unknown): string {
  const format = (part: unknown): string => {
    if (Array.isArray(part)) return `[${part.map(format).join(', ')}]`
    return typeof part === 'object' ? JSON.stringify(part) : String(part)
  }
  return value === undefined || value === '' ? 'none' : format(spell(setting, value))
}

export function warnOfUnsupported({ unsupported }: Plan): void {
  for (const lack of unsupported) warn(describeUnsupported(lack))
}

/** The `--json` of plan, apply and verify. Values are spelled as in the config file. */
export function planJson({ changes, unchanged, undeclared, unsupported }: Plan): object {
  return {
    changes: changes.map(({ action, resource, differences, loses }) => ({
      action,
      ...identityOf(resource),
      ...(action === 'create' && { settings: spellAll(resource.settings) }),
      differences: differences.map(({ setting, from, to, fixed }) => ({
        setting,
        from: spell(setting, from) ?? null,
        to: spell(setting, to) ?? null,
        fixed,
      })),
      loses,
    })),
    unchanged: unchanged.map(identityOf),
    undeclared: undeclared.map(identityOf),
    unsupported,
  }
}

function identityOf(resource: Resource): object {
  const { kind, name, owner } = resource
  return { kind, ...(resource.kind === 'group' && { stream: resource.stream }), name, owner }
}
