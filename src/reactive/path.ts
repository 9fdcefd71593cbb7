import { fail } from '../errors'
import type { AnyPath } from './types'
import type { Copies } from './adopt'
import { ABSENT, classify, isObject, putIn, type Container, type Kind } from './containers'
import { indexOfId } from './ids'
import { nodeOf, unwrap } from './node'
import { asIndex, write } from './write'

/** The step of a path that finds a list's item by its `id`, as in `todos:4`. */
class ById {
  constructor(readonly id: string) {}

  toString(): string {
    return `:${this.id}`
  }
}

/**
 * The kind of container that state takes `value` for, or `undefined` if it is a primitive or held as it is.
 *
 * @example
 * kindOf(store.tags) // 'Set'
 */
export const kindOf = (value: unknown): Kind | undefined => nodeOf(value)?.kind ?? classify(unwrap(value))

/**
 * The steps of a path. A step is a key, or `{ id }` for the list item with that id.
 *
 * @example
 * parsePath('rows[0].done') // ['rows', 0, 'done']
 */
export function parsePath(path: AnyPath): unknown[] {
  const steps: unknown[] = Array.isArray(path) ? [...path] : []
  if (!Array.isArray(path)) {
    const rest = `.${String(path)}`.replace(/\.([^.:[\]]+)|\[(\d+|\*)\]|:([^.[\]]+)/gy, (_, key, index, id) => {
      steps.push(key ?? (index ? asIndex(index) : new ById(id)))
      return ''
    })
    if (rest || typeof path !== 'string') fail('bad path', path)
  }
  return steps.includes('__proto__') ? fail('bad path', path) : steps
}

/** The key that a step means in this container; `ABSENT` for an id that no item has. */
function keyFor(container: Container, step: unknown): unknown {
  const kind = kindOf(container)
  if (step instanceof ById) {
    const index = kind === 'Array' ? indexOfId(container, step.id) : -1
    return index < 0 ? ABSENT : index
  }
  const index = asIndex(step)
  return kind === 'Array' || (kind === 'Map' && !container.has(step) && container.has(index)) ? index : step
}

/** The value at `key`, or `ABSENT`. It gives data and accessors, never what a prototype merely has. */
export function childAt(container: Container, key: Container): Container {
  if (!isObject(container) || key === ABSENT) return ABSENT
  if (kindOf(container) === 'Map') return (container as Container).has(key) ? (container as Container).get(key) : ABSENT
  if (!(key in container)) return ABSENT
  const value = (container as Container)[key]
  return (key === '__proto__' || typeof value === 'function') && !Object.hasOwn(container, key) ? ABSENT : value
}

/**
 * Follows `path` from `root`, which may be state, a snapshot or plain data.
 * `keys` has a plain key for each step, and stops short at an id that no item has.
 *
 * @example
 * const { found, value, keys } = lookUp(store, 'todos:4.done') // keys: ['todos', 0, 'done']
 */
export function lookUp(root: unknown, path: AnyPath): { found: boolean; value: unknown; keys: unknown[] } {
  const keys: unknown[] = []
  let value: unknown = root
  for (const step of Array.isArray(path) ? path : parsePath(path)) {
    const key = keyFor(value, step)
    value = childAt(value, key)
    if (key === ABSENT) break
    keys.push(key)
  }
  return { found: value !== ABSENT, value: value === ABSENT ? undefined : value, keys }
}

/** Writes to live state, or to something that it holds as it is. `ABSENT` removes. */
export function writeAt(container: Container, key: unknown, value: unknown, copies: Copies = new Map()): void {
  const node = nodeOf(container)
  if (node?.kind) write(node, key, value, copies)
  else putIn(kindOf(container), container, key, value)
}

/** Writes a copy of `value` at the end of `steps`. */
export function writePath(root: unknown, steps: unknown[], value: unknown): void {
  const parent = lookUp(root, steps.slice(0, -1)).value
  const key = keyFor(parent, steps.at(-1))
  if (!isObject(parent) || key === ABSENT) fail('missing parent', steps.join('.'))
  writeAt(parent, key, value)
}
