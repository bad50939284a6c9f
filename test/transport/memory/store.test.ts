import { describeStore } from '../store/index.js'

describeStore('memory', { start: async () => ({ url: 'memory://' }), networked: false })
