import { HiveError } from '../errors.js'
import { didYouMean } from '../values/suggest.js'

export interface Template {
  name: string
  summary: string
  /** Where each file goes, by its path under templates/. */
  files: Record<string, string>
  /** What to run once it is written. */
  next: string
}

const config = (name: string, summary: string, next: string): Template => ({
  name,
  summary,
  files: { [`${name}.yaml`]: 'hivectl.yaml' },
  next,
})

export const TEMPLATES: readonly Template[] = [
  config('hub', 'The built-in hub, with sealed messages', "hivectl check --secret demo --json-data '{}'"),
  config(
    'nats',
    'NATS, with a stream, a group and a bucket',
    "hivectl serve nats -- hivectl check --json-data '{}'",
  ),
  config(
    'redis',
    'Redis, with a stream, a group and a bucket',
    "hivectl serve redis -- hivectl check --json-data '{}'",
  ),
  config('eventhive-queen', 'The eventhive program that runs the hub', 'hivectl serve hub'),
  config(
    'eventhive-worker',
    "An eventhive program that joins a queen's hub",
    "hivectl check --json-data '{}'",
  ),
  config(
    'orders',
    'A locked-down JetStream account, with a role for each service',
    'hivectl provision permissions',
  ),
  config(
    'rqueue',
    'The streams and buckets of an Rqueue deployment',
    'hivectl serve nats -- hivectl stream list',
  ),
  {
    name: 'scenario',
    summary: 'A scenario, with a small service for it to test',
    files: {
      'scenario/invoice.yaml': 'scenarios/invoice.yaml',
      'scenario/billing.mjs': 'scenarios/billing.mjs',
    },
    next: 'hivectl test scenarios',
  },
  {
    name: 'github-actions',
    summary: 'A GitHub Actions workflow that runs the scenarios',
    files: { 'github-actions.yaml': '.github/workflows/events.yaml' },
    next: 'npm install --save-dev PATH_OR_GIT_URL_OF_HIVECTL',
  },
]

export function templateNamed(name: string): Template {
  const template = TEMPLATES.find((one) => one.name === name)
  if (template) return template
  const names = TEMPLATES.map((one) => one.name)
  throw new HiveError('usage', `there is no template "${name}"`, {
    hint: didYouMean(name, names) ?? `Use one of: ${names.join(', ')}.`,
  })
}
