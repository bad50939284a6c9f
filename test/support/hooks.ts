import { afterAll, beforeEach } from 'vitest'
import { scope } from './cleanup.js'

afterAll(scope())
beforeEach(() => scope())
