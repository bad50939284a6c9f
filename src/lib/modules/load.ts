import { readFile, realpath } from 'node:fs/promises'
import { extname } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { Jiti } from 'jiti'
import { HiveError, messageOf, systemCode } from '../errors.js'
import { detectEncoding, fileFailure, notText } from '../input/text.js'
import { userFrame } from './site.js'

export type Exports = Readonly<Record<string, unknown>>

const EXTENSIONS = ['.js', '.mjs', '.cjs', '.ts', '.mts', '.cts']
const UNRESOLVED = [
  'MODULE_NOT_FOUND',
  'ERR_MODULE_NOT_FOUND',
  'ERR_UNKNOWN_FILE_EXTENSION',
  'ERR_UNSUPPORTED_DIR_IMPORT',
]

let loader: Promise<Jiti> | undefined
let onCompile: ((path: string) => void) | undefined

/** Runs a user's JavaScript or TypeScript file. `what` names it in errors: `plugin`. */
export async function loadModule(file: string, what: string): Promise<Exports> {
  const [path, bytes] = await Promise.all([realpath(file), readFile(file)]).catch((cause: unknown) => {
    throw fileFailure('read', `the ${what} ${file}`, cause)
  })
  if (detectEncoding(bytes, file) !== 'utf-8') throw notText(file, 'is UTF-16, which Node does not run')
  if (!EXTENSIONS.includes(extname(file))) {
    throw new HiveError('input', `the ${what} ${file} is not JavaScript or TypeScript`, {
      hint: `Give a file that ends in ${EXTENSIONS.join(', ')}.`,
    })
  }
  try {
    return { ...(await importFile(path)) }
  } catch (cause) {
    throw loadFailure(`the ${what} ${file}`, cause)
  }
}

/** Hears of each file that jiti compiles, which Node's own loader never sees. */
export function watchCompiled(listener: (path: string) => void): void {
  onCompile = listener
}

export function loadFailure(what: string, cause: unknown): HiveError {
  const reason = messageOf(cause)
    .replace(/\s*\n\s*/g, ' ')
    .trim()
  const place = placeOf(cause)
  return new HiveError('input', `cannot load ${what}: ${reason}${place ? ` (at ${place})` : ''}`, {
    cause,
    hint: (cause instanceof HiveError && cause.hint) || 'Mend the file, or what it imports.',
  })
}

/** jiti runs a JavaScript file a second time when it throws, so it gets only those that Node cannot begin to run. */
async function importFile(path: string): Promise<object> {
  try {
    if (extname(path).endsWith('js')) return await import(pathToFileURL(path).href)
  } catch (error) {
    const isSyntax = error instanceof SyntaxError && !placeOf(error)
    if (!isSyntax && !UNRESOLVED.includes(systemCode(error) ?? '')) throw error
  }
  loader ??= createLoader()
  return (await loader).import<object>(path)
}

async function createLoader(): Promise<Jiti> {
  const [{ createJiti }, hivectl] = await Promise.all([import('jiti'), import('../index.js')])
  // Its cache would lie in the shared temporary folder, where another user could put code.
  const options = { fsCache: false, virtualModules: { hivectl } }
  const { transform } = createJiti(import.meta.url, options).options
  return createJiti(import.meta.url, {
    ...options,
    transform(source) {
      if (source.filename) onCompile?.(source.filename)
      return transform?.(source) ?? { code: source.source }
    },
  })
}

function placeOf(error: unknown): string | undefined {
  const site = error instanceof Error ? userFrame(error.stack) : undefined
  return site && `${site.file}:${site.line}`
}
