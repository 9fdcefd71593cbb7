import { snapshot as valtioSnapshot } from 'valtio/vanilla'
import { deeper, fail } from '../errors'
import { ambient } from './ambient'
import { instrument } from './collections'
import { accessorOf, copyOf, hasSameChildren, isProxied, mapIn, putIn, type Container } from './containers'
import { find, including, membersOf, visitEach, type Few, type Member } from './few'
import { eachChild, hintHolds, wake } from './links'
import { ITEMS, nodes, WHOLE, type Place, type StateNode } from './node'
import { isValtioProxy } from './valtio'

const refuse = (): never => fail('write to snapshot')

/** Proxy traps that refuse every write. Freezing stays possible: React does it to a `style`. */
const readOnlyTraps: ProxyHandler<object> = {
  set: refuse,
  deleteProperty: refuse,
  setPrototypeOf: refuse,
  defineProperty: (target, key, descriptor) =>
    'value' in descriptor ? refuse() : Reflect.defineProperty(target, key, descriptor),
}

/** Each open undo log's notes of the snapshots replaced since it began, so that an undo gives them back. */
export const superseded = new Set<Map<StateNode, [snapshot: unknown, copy: unknown]>>()

/** The nodes whose snapshots have just gone wrong, and whose readers and parents have yet to hear. */
const spoiled: StateNode[] = []

function markDirty(node: StateNode, key: unknown): void {
  const { dirty } = node
  if (!dirty) spoiled.push(node)
  if (key === ITEMS || node.kind === 'Set') node.dirty = true
  else if (dirty !== true && !find(dirty, key)) node.dirty = including(dirty, { id: key })
}

function markParent(place: Place, child: StateNode): void {
  markDirty(place.id, hintHolds(place, child) ? place.key : ITEMS)
}

/** Marks a node's snapshot as wrong at `key`, or with `ITEMS` at every key, and so on up every parent that was right. */
export function invalidate(start: StateNode, key: unknown): void {
  markDirty(start, key)
  while (spoiled.length) {
    const node = spoiled.pop()!
    node.notify(WHOLE)
    visitEach(node.places, markParent, node)
  }
}

/** Gives the node's next snapshot a new identity, though its children may be the same. */
export function renew(node: StateNode): void {
  node.copy = undefined
  invalidate(node, ITEMS)
}

/** Whether `snapshot` shows the node as it is now. */
export const isCurrent = (node: StateNode, snapshot: unknown): boolean => snapshotOf(node) === snapshot

/** The node as an immutable value. */
export const snapshotOf = (node: StateNode): Container => (node.dirty ? refresh(node, node.dirty) : node.snapshot)

/** The snapshot of a value that was read from a node. Given the node, it also mends the hint of where the value is. */
export function snapshotOfValue(value: Container, key?: unknown, parent?: StateNode): Container {
  const child = nodes.get(value)
  if (child && parent) find(child.places, parent)!.key = key
  return child ? snapshotOf(child) : value
}

/** How many snapshots are being made, one inside another. */
let depth = 0

/** Makes the next snapshot: a copy of the last one, with the dirty keys refreshed. */
function refresh(node: StateNode, dirty: Few<Member> | true): Container {
  const { kind, raw, exotic, accessors, snapshot: lastSnapshot, copy: lastCopy } = node
  if (!kind) {
    nodes.set((node.snapshot = isValtioProxy(raw) ? valtioSnapshot(raw) : raw), node, true)
    node.dirty = undefined
    return node.snapshot
  }
  if (!node.awake) wake(node)
  const copy = copyOf(kind, dirty === true ? raw : lastCopy, exotic ? Boolean : undefined)
  // A spread leaves out a store's getters and actions. Adding them is faster than defining every key.
  if (accessors && !exotic) {
    for (const key of accessors) {
      const accessor = accessorOf(raw, key)
      if (accessor) Object.defineProperty(copy, key, accessor)
    }
  }
  // The copy is in place before it is filled, so that a cycle finds it.
  node.copy = copy
  node.dirty = undefined
  node.snapshot = !isProxied(kind)
    ? instrument(kind, copy)
    : process.env.NODE_ENV !== 'production'
      ? new Proxy(copy, readOnlyTraps)
      : copy
  let changed = false
  try {
    deeper(depth++)
    if (dirty === true) {
      mapIn(kind, copy, snapshotOfValue, !accessors, node)
      changed = !lastCopy || !hasSameChildren(kind, copy, lastCopy)
    } else {
      for (const { id: key } of membersOf(dirty)) {
        const value = snapshotOfValue(node.read(key))
        changed ||= !Object.is(value, node.read(key, copy))
        putIn(kind, copy, key, value)
      }
      if (kind === 'Array') changed = (copy.length = raw.length) !== lastCopy.length || changed
    }
  } catch (error) {
    renew(node)
    throw error
  } finally {
    depth--
  }
  if (changed) {
    nodes.set(node.snapshot, node)
    if (lastCopy) for (const notes of superseded) if (!notes.has(node)) notes.set(node, [lastSnapshot, lastCopy])
  } else {
    node.snapshot = lastSnapshot
    node.copy = lastCopy
  }
  return node.snapshot
}

/** Whether anything has been kept for hydration. Until then, hydration is an ordinary render. */
export let hasKeptState = false

/** Keeps the present state below `root` as what React's hydration pass sees. */
export function keepForHydration(root: StateNode): void {
  const reached = new Set([root])
  hasKeptState = true
  for (const node of reached) {
    node.kept = snapshotOf(node)
    eachChild(node, child => reached.add(child))
  }
}

/** The snapshot that the running code should see: the kept one during hydration. */
export const shownSnapshotOf = (node: StateNode): Container => (ambient.hydrating && node.kept) || snapshotOf(node)
