import { randomUUID } from 'node:crypto'
import { describeBuckets } from '../buckets/index.js'

describeBuckets('memory', { start: async () => ({ url: `memory://${randomUUID()}` }), networked: false })
