import { fail } from '../errors'
import { adopt, type Copies } from './adopt'
import { assertWritable, batch, beginBatch, endBatch, runEagerJobs } from './batch'
import { ABSENT, accessorOf, isProxied, isReference, isSameList, putIn, type Container } from './containers'
import { membersOf } from './few'
import { tick } from './graph'
import { announceToInterceptors, passesInterceptors } from './intercept'
import { INTERCEPTS_WRITES, OBSERVED, relink, routesTo } from './links'
import { ITEMS, KEYS, nodeOf, type StateNode } from './node'
import { invalidate, renew, snapshotOf } from './snapshot'
import type { Change } from './types'
import { tickValtio } from './valtio'

/**
 * Every write has this one form: at `key`, the values `removed` give way to `added`.
 * For a list it is a splice. Elsewhere each side has one value or none. Swapping the sides undoes it.
 */
export interface Edit {
  node: StateNode
  key: unknown
  removed: unknown[]
  added: unknown[]
  /** Set when the edit is best told as one `replace` of the whole node, as a sort is. */
  whole?: boolean
}

/** Whether the edit is a splice. */
export const isSplice = ({ node, key }: Edit): boolean => node.kind === 'Array' && typeof key === 'number'

/** Calls `visit` for each value that the edit adds, removes or replaces, with its offset in the edit. */
export function eachStep({ removed, added }: Edit, visit: (op: Change['op'], offset: number) => void): void {
  for (let i = 0; i < Math.max(removed.length, added.length); i++) {
    const op = i >= added.length ? 'remove' : i >= removed.length ? 'add' : 'replace'
    if (op !== 'replace' || !Object.is(added[i], removed[i])) visit(op, i)
  }
}

/** The key of the edit's value at `offset`. */
export const keyAt = (edit: Edit, offset: number): unknown => (offset ? (edit.key as number) + offset : edit.key)

function splice({ node, key, removed, added }: Edit): void {
  const { raw, cells } = node
  const start = key as number
  const growth = added.length - removed.length
  const { length } = raw
  // Room is made first, in steps, and filled after: a long list of arguments would overflow the stack.
  if (growth < 0) raw.splice(start, -growth)
  for (let left = growth; left > 0 && start < length; left -= 1e4) raw.splice(start, 0, ...Array(Math.min(left, 1e4)))
  for (let i = 0; i < added.length; i++) putIn('Array', raw, start + i, i in added ? added[i] : ABSENT)
  raw.length = length + growth
  const end = growth ? Math.max(length, raw.length) : start + added.length
  if (growth && start + removed.length < length) invalidate(node, ITEMS)
  else for (let i = start; i < end; i++) invalidate(node, i)
  if (growth) node.notify('length')
  if (!(cells instanceof Map) || end - start > cells.size) for (const cell of membersOf(cells)) node.notify(cell.id)
  else for (let i = start; i < end; i++) node.notify(`${i}`)
}

/** Tells the observers of an edit that is about to happen, and gathers what they want called after it. */
function announce(edit: Edit): ((() => void) | void)[] | undefined {
  if (!(edit.node.flags & OBSERVED)) return
  const afterwards: ((() => void) | void)[] = []
  for (const [ancestor, routes] of routesTo(edit.node)) {
    for (const observer of ancestor.observers ?? []) afterwards.push(observer(edit, routes))
  }
  return afterwards
}

function conclude(node: StateNode, afterwards: ReturnType<typeof announce>): void {
  node.editedAt = tick()
  tickValtio()
  node.notify(ITEMS)
  if (afterwards) for (const after of afterwards) after?.()
}

/** Carries out an edit whose values are state already. Must run inside a batch. */
export function perform(edit: Edit): void {
  const { node, key, removed, added } = edit
  const afterwards = announce(edit)
  const reshapes = removed.length !== added.length
  if (isSplice(edit)) {
    splice(edit)
  } else {
    putIn(node.kind, node.raw, key, added.length ? added[0] : ABSENT)
    invalidate(node, reshapes ? ITEMS : key)
    node.notify(key)
  }
  // A hole in a list is a missing key too.
  if (reshapes || 0 in removed !== 0 in added) {
    node.reshapedAt = tick()
    node.notify(KEYS)
  }
  relink(edit)
  conclude(node, afterwards)
}

/** Checks, adopts and carries out an edit that a user asked for. */
export function submit(edit: Edit, copies?: Copies): void {
  const { node, removed } = edit
  const intercepted = node.flags & INTERCEPTS_WRITES
  assertWritable()
  beginBatch()
  try {
    if (intercepted && !passesInterceptors(edit)) return
    const added = (edit.added = adopt(edit.added, removed, copies))
    if (node.kind === 'Set' && added.length) edit.key = added[0]
    if (isSameList(removed, added)) return
    if (node.kind === 'Map' && isReference(edit.key)) node.hasObjectKeys = true
    perform(edit)
    if (intercepted) announceToInterceptors(edit)
    runEagerJobs()
  } finally {
    endBatch()
  }
}

/** The list index that `key` spells, or else `key`. */
export const asIndex = (key: unknown): unknown => (typeof key === 'string' && `${+key >>> 0}` === key ? +key : key)

/** Sets `key` as an assignment would, or removes it when given `ABSENT`. */
export function write(node: StateNode, key: Container, value: unknown, copies?: Copies): void {
  const { kind, raw } = node
  if (node.mayRunAccessor(key) && isProxied(kind) && value !== ABSENT) {
    const accessor = accessorOf(raw, key)
    if (accessor) return batch((accessor.set ?? fail('read-only', key)).bind(node.live, value))
  }
  if (kind === 'Array') {
    const { length } = raw
    key = asIndex(key)
    if (key === 'length') {
      const added = Array(Math.max(Array(value as number).length - length, 0))
      return submit({ node, key: Math.min(value as number, length), removed: raw.slice(value), added })
    }
    if (typeof key === 'number' && (key < length || value !== ABSENT)) {
      const start = Math.min(key, length)
      const added = Array(key - start + 1)
      if (value !== ABSENT) added[key - start] = value
      return submit({ node, key: start, removed: Array.prototype.slice.call(raw, key, key + 1), added }, copies)
    }
  }
  const previous = node.read(key)
  submit({ node, key, removed: previous === ABSENT ? [] : [previous], added: value === ABSENT ? [] : [value] }, copies)
}

/** Tells of a change to a node's class or accessors, which no edit describes. */
export function redefine(node: StateNode): void {
  node.noteAccessors()
  tick()
  batch(() => renew(node))
}

/**
 * Tells readers that an object held as it is has changed.
 *
 * @example
 * store.pixels[0] = 255
 * touch(store.pixels)
 */
export function touch(object: object): void {
  const node = nodeOf(object)
  if (!node || node.kind) return
  assertWritable()
  batch(() => {
    const afterwards = announce({ node, key: undefined, removed: [], added: [] })
    invalidate(node, ITEMS)
    for (const place of membersOf(node.places)) renew(place.id)
    if (node.flags) snapshotOf(node)
    conclude(node, afterwards)
  })
}
