// The context attributes of CloudEvents 1.0, and what makes them valid.
import { HiveError } from '../../errors.js'

export type Attributes = Record<string, unknown>

export const SPEC_VERSION = '1.0'

const REQUIRED = ['specversion', 'id', 'source', 'type']
const TEXT = [...REQUIRED, 'subject', 'time', 'datacontenttype', 'dataschema']
const TIMESTAMP = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)$/i
const URI_REFERENCE = /^(?:[\w.~:/?#[\]@!$&'()*+,;=-]|%[\da-f]{2})+$/i
const URI_SCHEME = /^[a-z][a-z\d+.-]*:/i
const MEDIA_TYPE = /^[\w!#$&^.+-]+\/[\w!#$&^.+-]+\s*(?:;|$)/

/** protoflow's names break the specification's rule with their underscore. */
export function isAttributeName(name: string): boolean {
  return /^(?:[a-z\d]+|pf_[a-z_]+)$/.test(name) && name !== 'data'
}

/** Throws `invalid_message` with the first rule that a received event breaks. */
export function checkReceived(attributes: Attributes): void {
  const missing = REQUIRED.find((name) => attributes[name] === undefined)
  if (missing) throw invalidEvent(`it has no ${missing}`)
  for (const name of TEXT) {
    const value = attributes[name]
    if (value !== undefined && (typeof value !== 'string' || value === '')) {
      throw invalidEvent(`its ${name} must be a string that is not empty`)
    }
  }
  const { specversion, time } = attributes as Record<string, string | undefined>
  if (specversion !== SPEC_VERSION) throw invalidEvent(`its specversion must be ${SPEC_VERSION}`)
  // Date.parse knows no leap second.
  if (time && !(TIMESTAMP.test(time) && Number.isFinite(Date.parse(time.replace(':60', ':59'))))) {
    throw invalidEvent('its time must be an RFC 3339 timestamp, such as 2026-01-05T10:00:00Z')
  }
  const misnamed = Object.keys(attributes).find((name) => !/^[a-z\d_]+$/.test(name))
  if (misnamed !== undefined) throw badName(misnamed)
}

/** As `checkReceived`, and also the rules that senders often bend and some receivers enforce. */
export function checkToSend(attributes: Attributes): void {
  checkReceived(attributes)
  const { source = '', dataschema, datacontenttype } = attributes as Record<string, string | undefined>
  if (!URI_REFERENCE.test(source)) throw invalidEvent('its source must be a URI reference, such as /shop')
  if (dataschema && !(URI_REFERENCE.test(dataschema) && URI_SCHEME.test(dataschema))) {
    throw invalidEvent('its dataschema must be an absolute URI')
  }
  if (datacontenttype && !MEDIA_TYPE.test(datacontenttype)) {
    throw invalidEvent('its datacontenttype must be a media type, such as text/plain')
  }
  for (const [name, value] of Object.entries(attributes)) {
    if (!isAttributeName(name)) throw badName(name)
    if (typeof value !== 'string' && typeof value !== 'boolean' && !Number.isSafeInteger(value)) {
      throw invalidEvent(`its ${name} must be a string, a whole number or a boolean`)
    }
  }
}

/** An attribute that is null counts as unset. One that hivectl reads may not be an object or a list. */
export function attributesFrom(pairs: Iterable<[string, unknown]>): Attributes {
  const set = [...pairs].filter(([, value]) => value != null)
  const isRead = (name: string): boolean => TEXT.includes(name) || /^(?:pf_|traceparent$)/.test(name)
  const [nested] = set.find(([name, value]) => typeof value === 'object' && isRead(name)) ?? []
  if (nested) throw invalidEvent(`its ${nested} must not be an object or a list`)
  return Object.fromEntries(set)
}

export function invalidEvent(reason: string): HiveError {
  return new HiveError('invalid_message', `not a valid CloudEvent: ${reason}`, {
    hint: 'Mend the event where it is made. For hivectl, that is --meta or the meta of its record.',
  })
}

function badName(name: string): HiveError {
  return invalidEvent(`${JSON.stringify(name)} cannot name an attribute: use lower-case letters and digits`)
}
