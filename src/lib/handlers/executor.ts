import type { Executor, ExecutorOptions } from './types.js'

/** Runs handlers with no broker, on the items that you submit. Retries wait in this process. */
export async function startExecutor<Item>(options: ExecutorOptions<Item>): Promise<Executor<Item>> {
  return (await import('./adapted.js')).startAdapted(options)
}
