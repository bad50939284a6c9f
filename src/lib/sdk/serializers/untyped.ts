import { isUtf8 } from 'node:buffer'
import { type Serializer, serializers } from './index.js'

/** For topics with no declaration. Sends bytes as they are and all else as JSON; reads JSON, else text, else bytes. */
export const untyped: Serializer = {
  encode: (data) => (data instanceof Uint8Array ? data : serializers.json.encode(data)),
  decode(payload) {
    if (!isUtf8(payload)) return payload
    try {
      return serializers.json.decode(payload)
    } catch {
      return serializers.text.decode(payload)
    }
  },
}
