import { Document, visit } from 'yaml'
import * as z from 'zod'
import type { Connection } from '../bus/connection.js'
import { type Found, labelOf } from '../transport/admin.js'
import { BROKER_NAME, isUnset } from '../transport/topology.js'
import { formatDuration } from '../units/duration.js'
import { changesFor } from './changes.js'
import { expandTopology } from './declarations/expand.js'
import { topologySections } from './declarations/sections.js'
import { bucketFields, groupFields, streamFields } from './declarations/settings.js'
import { findMistakes } from './mistakes.js'
import { adminOf } from './plan.js'
import { placeOf, topologyFrom } from './problems.js'
import { spell } from './spelling.js'

type Declaration = Record<string, unknown>
type Section = Record<string, Declaration>

export interface Export {
  /** The sections of a config file whose plan is empty. */
  sections: { streams: Section; buckets?: Section }
  /** What the broker has and the sections do not. */
  omissions: string[]
}

const FIELDS: Record<Found['kind'], Record<string, z.ZodType>> = {
  stream: streamFields,
  group: groupFields,
  bucket: bucketFields,
}

export async function exportTopology(connection: Connection): Promise<Export> {
  const admin = await adminOf(connection)
  const found = await admin.list()
  // A group's settings decide those of its dead letters' streams, which may have been left behind by an edit.
  const draft = z.object(topologySections).parse(describe(found, new Set()).sections)
  const { resources } = await admin.layout(expandTopology(draft))
  const stale = changesFor(admin, resources, found).filter(({ action }) => action !== 'unchanged')
  return describe(found, new Set(stale.map(({ resource }) => resource.owner)))
}

/** The groups in `stale`, by label, are declared without their dead letters. */
function describe(found: readonly Found[], stale: ReadonlySet<string | undefined>): Export {
  const own = found.filter(({ owner }) => !owner)
  const mistakes = findMistakes(topologyFrom(own))
  const omissions: string[] = []
  const declare = (resource: Found): Declaration => {
    const label = labelOf(resource)
    const mistaken = mistakes.filter((mistake) => placeOf(mistake) === label).map(({ key }) => key)
    const { declared, omitted } = settingsOf(resource, mistaken)
    if (stale.has(label)) omitted.push('dead_letter')
    else Object.assign(declared, deadLetterKeys(found.filter(({ owner }) => owner === label)))
    if (omitted.length > 0)
      omissions.push(`${label}: left out ${omitted.join(', ')}, which a file cannot declare as it is`)
    return declared
  }
  const section = (resources: readonly Found[]): Section => {
    const unnamable = resources.filter(({ name }) => !BROKER_NAME.test(name))
    omissions.push(
      ...unnamable.map((resource) => `${labelOf(resource)}: left out, since a file cannot declare that name`),
    )
    const named = resources.filter((resource) => !unnamable.includes(resource))
    return Object.fromEntries(named.map((resource) => [resource.name, declare(resource)]))
  }

  const streams = new Map<string, Declaration>()
  for (const stream of own.filter(({ kind }) => kind === 'stream')) {
    const groups = own.filter((group) => group.kind === 'group' && group.stream === stream.name)
    streams.set(freeName(stream.name, streams), {
      ...declare(stream),
      ...(groups.length > 0 && { consumers: section(groups) }),
    })
  }
  const buckets = own.filter(({ kind }) => kind === 'bucket')
  const sections = {
    streams: Object.fromEntries(streams),
    ...(buckets.length > 0 && { buckets: section(buckets) }),
  }
  return { sections, omissions }
}

/** YAML in which the config's templating finds no tag, and a terminal no control character. */
export function toYaml({ sections }: Export): string {
  const document = new Document(sections, { aliasDuplicateObjects: false })
  const special = /[{\p{Cc}\p{Cf}\u2028\u2029]/gu
  visit(document, {
    Scalar(_, scalar) {
      if (String(scalar.value).search(special) !== -1) scalar.type = 'QUOTE_DOUBLE'
    },
  })
  const escaped = (character: string): string =>
    `\\U${(character.codePointAt(0) ?? 0).toString(16).padStart(8, '0')}`
  return document
    .toString({ lineWidth: 0, doubleQuotedAsJSON: true })
    .replace(/(?<=^ *(?:- )?|: )"(?:[^"\\\n]|\\.)*"/gm, (quoted) =>
      quoted.replace(special, (character) => (character === '{' ? '\\x7b' : escaped(character))),
    )
}

/** The settings that are not at their defaults, spelled for a file if it can declare them. */
function settingsOf(
  { kind, settings }: Found,
  mistaken: readonly string[],
): { declared: Declaration; omitted: string[] } {
  const declared: Declaration = {}
  const omitted: string[] = []
  for (const [setting, value] of Object.entries(settings)) {
    if (isUnset(setting, value) || (value === -1 && setting !== 'max_ack_pending')) continue
    const spelled = spell(setting, value)
    if (FIELDS[kind][setting]?.safeParse(spelled).success && !mistaken.includes(setting))
      declared[setting] = spelled
    else omitted.push(setting)
  }
  return { declared, omitted }
}

/** What declares the resources that are kept for a group. */
function deadLetterKeys(kept: readonly Found[]): Declaration {
  const ages = kept.flatMap((resource) => {
    if (resource.kind !== 'stream' || !resource.ageKey || !resource.settings.max_age) return []
    return [[resource.ageKey, formatDuration(resource.settings.max_age)]]
  })
  return kept.length > 0 ? { dead_letter: true, ...Object.fromEntries(ages) } : {}
}

/** Where a stream is named by its topic, the name is not one that a file can use, and does not matter. */
function freeName(name: string, taken: ReadonlyMap<string, unknown>): string {
  const base = name.replace(/[.*>/\\]/g, '_').slice(0, 250)
  let free = BROKER_NAME.test(name) ? name : base
  for (let number = 2; taken.has(free); number++) free = `${base}_${number}`
  return free
}
