// Preloaded into a measured process. Leaves its peak resident memory, in KiB, in a file.
const { writeFileSync } = require('node:fs')

process.on('exit', () => writeFileSync(process.env.PEAK_MEMORY_FILE, String(process.resourceUsage().maxRSS)))
