import { HiveError } from '../errors.js'
import { textArg } from './flags.js'

const bucket = textArg({ required: true, description: "The bucket's name" })

export const keyArgs = { bucket, key: textArg({ required: true, description: 'The key' }) }

export const patternArgs = {
  bucket,
  pattern: textArg({ default: '>', description: 'Which keys: * matches one dotted part, and > the rest' }),
}

export function missingKey({ bucket, key }: { bucket: string; key: string }): HiveError {
  return new HiveError('unmet', `the bucket ${bucket} has no key ${key}`, {
    hint: `It was never put, was deleted or has expired. See \`hivectl kv keys ${bucket}\`.`,
  })
}
