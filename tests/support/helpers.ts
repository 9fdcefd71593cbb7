import { expect, vi } from 'vitest'

/** What the running test has written to `console.error` and `console.warn`. */
export const logged: string[] = []

/** Expects exactly these messages to have been logged, and takes them. */
export function expectLogged(...patterns: RegExp[]) {
  expect(logged.splice(0)).toEqual(patterns.map(pattern => expect.stringMatching(pattern)))
}

export const sleep = (ms = 0) => new Promise(resolve => setTimeout(resolve, ms))

export function deferred<T = void>() {
  let resolve, reject
  const promise = new Promise<T>((...settlers) => ([resolve, reject] = settlers))
  return { promise, resolve, reject }
}

/** How many of the objects survive garbage collection. */
export async function survivors(refs: WeakRef<object>[]) {
  for (let round = 0; round < 3; round++) {
    await sleep()
    globalThis.gc()
  }
  return refs.filter(ref => ref.deref()).length
}

/** The bytes in use after a collection. */
export const heapUsed = () => (globalThis.gc(), process.memoryUsage().heapUsed)

export const makeRows = (count: number) =>
  Array.from({ length: count }, (_, id) => ({ id, label: `row ${id}`, done: false, tags: ['a', 'b'] }))

/** The changes of a store, as they are announced. */
export function changesOf(store) {
  const changes = []
  store.$subscribe((_, batch) => changes.push(...batch), { sync: true })
  return changes
}

/** Counts a component's renders, the same with and without StrictMode's doubling. */
export function renderCounter() {
  const counter = vi.fn()
  return Object.assign((name = '') => void counter(name), {
    /** The renders since the last call, by name. */
    take() {
      const counts = {}
      for (const [name] of counter.mock.calls) counts[name] = (counts[name] ?? 0) + (process.env.STRICT_MODE ? 0.5 : 1)
      counter.mockClear()
      return counts
    },
  })
}
