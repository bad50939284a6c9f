import { lstatSync } from 'node:fs'
import { mkdir, readFile, writeFile } from 'node:fs/promises'
import { basename, dirname, join, relative, resolve, sep } from 'node:path'
import { pathToFileURL } from 'node:url'
import { fileFailure } from '../input/text.js'
import type { Template } from './templates.js'

export interface WrittenFile {
  path: string
  action: 'created' | 'overwritten' | 'unchanged'
}

export interface WriteOptions {
  /** The package's own folder. */
  root: string
  folder: string
  /** Sees the files that would be lost before anything is written, and may throw to stop it. */
  consent(paths: string[]): Promise<void>
}

export async function writeTemplate({ files }: Template, options: WriteOptions): Promise<WrittenFile[]> {
  const planned = await Promise.all(Object.entries(files).map(([from, to]) => plan(from, to, options)))
  const lost = planned.filter(({ action }) => action === 'overwritten').map(({ path }) => path)
  if (lost.length > 0) await options.consent(lost)
  for (const { path, action, text } of planned) {
    if (action === 'unchanged') continue
    try {
      await mkdir(dirname(path), { recursive: true })
      await writeFile(path, text, { flag: action === 'created' ? 'wx' : 'w' })
    } catch (error) {
      throw fileFailure('write', path, error)
    }
  }
  return planned.map(({ path, action }) => ({ path, action }))
}

async function plan(
  from: string,
  to: string,
  { root, folder }: WriteOptions,
): Promise<WrittenFile & { text: string }> {
  const source = join(root, 'templates', from)
  const path = join(folder, to)
  const text = (await readFile(source, 'utf8'))
    .replaceAll(`--config ${basename(from)}`, `--config ${basename(to)}`)
    .replace(/(?<=\$schema=).+/, (schema) => linkTo(resolve(dirname(source), schema), path, folder))
  const present = await readFile(path, 'utf8').catch(() => undefined)
  return { path, text, action: present === text ? 'unchanged' : exists(path) ? 'overwritten' : 'created' }
}

/** Relative where hivectl is installed inside the project, so that it holds in every checkout. */
function linkTo(schema: string, file: string, project: string): string {
  if (!schema.startsWith(resolve(project) + sep)) return pathToFileURL(schema).href
  return relative(dirname(file), schema).replaceAll(sep, '/')
}

/** Also true for a link that leads nowhere. */
function exists(path: string): boolean {
  try {
    return Boolean(lstatSync(path))
  } catch {
    return false
  }
}
