import { type BucketInfo, type Buckets, noBucket } from '../../buckets.js'
import type { RedisLink } from '../link.js'
import { RedisBucket } from './bucket.js'
import { bucketKeys } from './layout.js'
import { bucketNames, readBucket, saveBucket } from './settings.js'

export function openBuckets(link: RedisLink): Buckets {
  return {
    list: async () => Promise.all((await bucketNames(link)).map((name) => describe(link, name))),
    async open(name, create) {
      if (!(await readBucket(link, name))) {
        if (!create) throw noBucket(name)
        await saveBucket(link, name, create)
      }
      return new RedisBucket(link, name)
    },
  }
}

async function describe(link: RedisLink, name: string): Promise<BucketInfo> {
  const [settings, entries] = await Promise.all([
    readBucket(link, name),
    link.run(`read the bucket ${name}`, (client) => client.xlen(bucketKeys(name).changes)),
  ])
  return { name, entries, ttl: settings?.ttl ?? 0, history: 1 }
}
