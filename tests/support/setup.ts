import { format } from 'node:util'
import { afterEach, beforeEach, expect, vi } from 'vitest'
import { logged } from './helpers'

// Whatever a test logs and does not take from `logged` fails it.
beforeEach(() => {
  for (const level of ['error', 'warn'] as const) {
    vi.spyOn(console, level).mockImplementation((...args) => void logged.push(format(...args)))
  }
})

afterEach(() => {
  vi.useRealTimers()
  vi.unstubAllGlobals()
  vi.unstubAllEnvs()
  vi.restoreAllMocks()
  expect(logged.splice(0)).toEqual([])
})
