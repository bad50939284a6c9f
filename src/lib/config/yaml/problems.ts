import { HiveError } from '../../errors.js'
import { counted } from '../../units/count.js'

/** The keys and list indexes that lead to a value. */
export type KeyPath = readonly PropertyKey[]

/** One mistake in a file. Neither text quotes a value, since any value may be a secret. */
export interface Problem {
  line: number
  path: KeyPath
  message: string
  hint?: string | undefined
}

const MOST_TOLD = 30

/** Every mistake in one file, each as `file:line: key: message`. */
export class FileError extends HiveError {
  readonly file: string
  readonly problems: readonly Problem[]

  constructor(file: string, problems: readonly Problem[]) {
    const sorted = problems.toSorted((one, other) => one.line - other.line)
    const [only] = sorted
    if (only && sorted.length === 1) {
      super('config', describe(file, only), only.hint === undefined ? {} : { hint: only.hint })
    } else {
      const lines = sorted
        .slice(0, MOST_TOLD)
        .map((problem) => `  ${describe(file, problem)}${problem.hint ? `. ${problem.hint}` : ''}`)
      if (sorted.length > MOST_TOLD) lines.push(`  and ${sorted.length - MOST_TOLD} more`)
      super('config', [`${file} has ${counted(sorted.length, 'mistake')}`, ...lines].join('\n'))
    }
    this.file = file
    this.problems = sorted
  }
}

/** `steps[2].expect.topic` */
export function formatPath(path: KeyPath): string {
  return path
    .map((key, index) => (typeof key === 'number' ? `[${key}]` : `${index > 0 ? '.' : ''}${String(key)}`))
    .join('')
}

function describe(file: string, { line, path, message }: Problem): string {
  return `${file}:${line}: ${path.length > 0 ? `${formatPath(path)}: ` : ''}${message}`
}
