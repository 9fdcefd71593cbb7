import { deeper } from '../errors'
import { batch } from './batch'
import { mapIn } from './containers'
import { excluding, find, including, membersOf } from './few'
import { tick } from './graph'
import { hidesReads, ITEMS, nodeOf, nodes, type Place, type StateNode } from './node'
import { invalidate, snapshotOf } from './snapshot'
import { keyAt, type Edit } from './write'

/** A flag: something above the node wants to hear of its edits. */
export const OBSERVED = 1
/** A flag: something above the node intercepts its writes. */
export const INTERCEPTS_WRITES = 2
/** A flag: something above the node intercepts its reads. */
export const INTERCEPTS_READS = 4

/** One way down from an ancestor to a node. */
export interface Route {
  path: unknown[]
  /** The first container on the way that a change cannot look into, and the length of the path to it. */
  whole?: { node: StateNode; length: number }
}

/** Called just before an edit at or below a node. What it returns is called just after. */
export type Observer = (edit: Edit, routes: Route[]) => (() => void) | void

/** Grows whenever a node gains a second place, so an unchanged count proves that no new sharing began. */
export let sharingCount = 0

type ChildVisitor = (child: StateNode, key: unknown) => void

function visitChild(value: object, key: unknown, visit: ChildVisitor): object {
  const child = nodes.get(value)
  if (child) visit(child, key)
  return value
}

/** Calls `visit` for each child that has a node. */
export const eachChild = ({ kind, raw, accessors }: StateNode, visit: ChildVisitor): void =>
  mapIn(kind, raw, visitChild, !accessors, visit)

function addPlace(parent: StateNode, child: StateNode, key: unknown): void {
  const place = find(child.places, parent) ?? { id: parent, key, count: 0 }
  if (child.kind && (child.awake || child.places)) sharingCount++
  // The newer key is the better hint: in a swap, the older one is about to go.
  place.key = key
  if (!place.count++) child.places = including(child.places, place)
  if (hidesReads(child)) parent.holdsOpaque = true
}

function removePlace(parent: StateNode, child: StateNode): void {
  const place = find(child.places, parent)
  if (place && !--place.count) child.places = excluding(child.places, place)
}

/** Links everything below `start` to its parent, and hands `flags` down. */
export function wake(start: StateNode, flags = 0): void {
  const pending: [StateNode, number][] = [[start, flags]]
  for (const [node, inherited] of pending) {
    const wasAwake = node.awake
    if (wasAwake && !(inherited & ~node.flags)) continue
    node.awake = true
    node.flags |= inherited
    // valtio reports a write when it is over, too late to take the snapshot before it.
    if (!node.kind && node.flags) snapshotOf(node)
    eachChild(node, (child, key) => {
      if (!wasAwake) addPlace(node, child, key)
      pending.push([child, node.flags])
    })
  }
}

/** Whether `node`, or anything that holds it, passes `test`. */
export function isWithin(node: StateNode, test: (ancestor: StateNode) => unknown): boolean {
  const visited = new Set<StateNode>()
  // Depth first: with ten thousand parents, the first one usually settles it.
  const stack: Iterator<Place>[] = []
  for (let next: StateNode | undefined = node; next || stack.pop(); next = stack.at(-1)?.next().value?.id) {
    if (!next || visited.has(next)) continue
    if (test(next)) return true
    visited.add(next)
    stack.push(membersOf(next.places)[Symbol.iterator]())
  }
  return false
}

const isRoot = (node: StateNode): unknown => node.owner || node.observers?.size

/** Unlinks what no root reaches any more, so that a replaced list is not kept alive by the rows it had. */
export function release(start: StateNode): void {
  const pending = new Set([start])
  for (const node of pending) {
    pending.delete(node)
    if (!node.kind || !node.awake || isWithin(node, isRoot)) continue
    node.awake = false
    tick()
    batch(() => invalidate(node, ITEMS))
    eachChild(node, child => {
      removePlace(node, child)
      pending.add(child)
    })
  }
}

/** Brings the links up to date with an edit. */
export function relink(edit: Edit): void {
  const { node, removed, added } = edit
  if (!node.awake) return
  for (let i = 0; i < added.length; i++) {
    const child = nodes.get(added[i])
    if (!child) continue
    addPlace(node, child, keyAt(edit, i))
    wake(child, node.flags)
  }
  for (let i = 0; i < removed.length; i++) {
    const child = nodes.get(removed[i])
    if (!child) continue
    removePlace(node, child)
    release(child)
  }
}

/** Tells `observer` of each edit at or below `node`. Returns the function that stops it. */
export function observe(node: StateNode, observer: Observer): () => void {
  ;(node.observers ??= new Set()).add(observer)
  wake(node, OBSERVED)
  return () => {
    node.observers!.delete(observer)
    release(node)
  }
}

/** Whether the place's hint gives the one key at which its parent holds `child`. */
export const hintHolds = ({ id: parent, key, count }: Place, child: StateNode): boolean =>
  count === 1 && parent.read(key) === child.live

/**
 * One pass mends every hint in a list, and costs about as much as this many searches. Always to mend would slow a loop
 * that shifts and edits in turn, and always to search, one that edits each row after a shift.
 */
const SEARCHES_PER_MENDING = 256
let searches = 0

function keysOfPlace(place: Place, child: StateNode): unknown[] {
  if (hintHolds(place, child)) return [place.key]
  const parent = place.id
  const index =
    parent.kind === 'Array' && place.count === 1 && ++searches % SEARCHES_PER_MENDING
      ? parent.raw.indexOf(child.live)
      : -1
  if (index >= 0) return [(place.key = index)]
  const keys: unknown[] = []
  eachChild(parent, (each, key) => {
    find(each.places, parent)!.key = key
    if (each === child) keys.push(key)
  })
  return keys
}

/** Whether a change to this node can only be told as one `replace` of all of it. */
export const changesWhole = (node: StateNode): unknown =>
  !node.kind || node.kind === 'Set' || node.kind === 'Date' || node.hasObjectKeys

/** Every route to `start` from each observed or intercepting ancestor. A cycle is not followed. */
export function routesTo(start: StateNode): Map<StateNode, Route[]> {
  const routes = new Map<StateNode, Route[]>()
  const onPath = new Map<StateNode, boolean>()
  const keysUp: unknown[] = []
  // A dense graph has factorially many routes. Once this is spent, each node is passed only once.
  let budget = 1e6
  const climb = (node: StateNode, depth: number, whole?: StateNode, below = 0): void => {
    if (onPath.get(node)) return void (budget -= 1e3)
    if (budget-- < 0 && onPath.has(node)) return
    if (changesWhole(node)) [whole, below] = [node, depth]
    if (node.observers?.size || node.interceptors?.size) {
      if (!routes.has(node)) routes.set(node, [])
      routes.get(node)!.push({ path: [...keysUp].reverse(), whole: whole && { node: whole, length: depth - below } })
    }
    onPath.set(node, true)
    for (const place of membersOf(node.places)) {
      for (const key of keysOfPlace(place, node)) {
        keysUp.push(key)
        climb(place.id, deeper(depth), whole, below)
        keysUp.pop()
      }
    }
    onPath.set(node, false)
  }
  climb(start, 0)
  return routes
}

/**
 * The live object or list that holds `value`, the store for a top-level value, or `undefined`.
 * With several parents, it is the first.
 *
 * @example
 * parentOf<Post[]>(post)?.length
 */
export function parentOf<Parent = Record<string, unknown>>(value: object): Parent | undefined {
  for (const { id: parent } of membersOf(nodeOf(value)?.places)) {
    if (isWithin(parent, isRoot)) return parent.owner ?? parent.live
  }
}
