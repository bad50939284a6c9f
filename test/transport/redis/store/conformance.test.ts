import { startRedis } from '../../../support/brokers.js'
import { describeStore } from '../../store/index.js'

describeStore('Redis', { start: () => startRedis({ durable: true }), trims: true })
