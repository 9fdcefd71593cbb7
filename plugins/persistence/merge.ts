import { kindOf, toPlain } from 'aitta/vanilla'
import { entriesOf, has, put, type Data } from '../shared/data'
import type { PersistOptions } from './options'
import type { Contents } from './record'

/** The paths of the default keys that `state` lacks. Lists, maps and sets load whole, so they need no note. */
export function deletedPaths(defaults: Data, state: Data, path: string[] = [], visited = new Set()): string[][] {
  if (kindOf(defaults) !== 'Object' || kindOf(state) !== 'Object' || visited.has(defaults)) return []
  visited.add(defaults)
  const paths = entriesOf(defaults).flatMap(([key, child]) =>
    has(state, key) ? deletedPaths(child, state[key], [...path, key], visited) : [[...path, key]],
  )
  visited.delete(defaults)
  return paths
}

/** What a record holds, completed from the defaults. Both are changed or used up. */
export function mergeWithDefaults({ state, deleted }: Contents, defaults: Data, merge: PersistOptions['merge']): Data {
  if (typeof merge === 'function') {
    const merged = merge(state, defaults)
    if (kindOf(merged) !== 'Object') throw new Error('`merge` did not return an object')
    return toPlain(merged)
  }
  const gone = new Set(deleted.map(path => JSON.stringify(path)))
  const visited = new Set()
  const complete = (stored: Data, fallback: Data, path: string[]): void => {
    if (kindOf(stored) !== 'Object' || kindOf(fallback) !== 'Object' || visited.has(stored)) return
    visited.add(stored)
    if (Object.getPrototypeOf(stored) === Object.prototype)
      Object.setPrototypeOf(stored, Object.getPrototypeOf(fallback))
    if (path.length && merge === 'shallow') return
    for (const [key, child] of entriesOf(fallback)) {
      if (has(stored, key)) complete(stored[key], child, [...path, key])
      else if (!gone.has(JSON.stringify([...path, key]))) put(stored, key, child)
    }
  }
  complete(state, defaults, [])
  return state
}
