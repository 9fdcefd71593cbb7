import { ABSENT, isReference } from '../kinds/kind'
import { hasHoles } from '../kinds/list'
import { assertWritable, batch } from '../signals/batch'
import { tick } from '../signals/cell'
import { membersOf, sizeOf } from '../signals/few'
import { childOf, nodeOf } from './forms'
import { snapshotOfHeld } from './held'
import { linkBelow, unlinkIfUnreachable } from './linking'
import { indexCopy } from './members'
import { ALL, extrasOf, ITEMS, KEYS, PLACE, type StateNode } from './node'
import { Interest, type Edit } from './observers'
import { outdate, renew } from './outdate'
import { addLink, removeLink } from './parents'
import { routesTo } from './routes'
import { tickValtio } from './valtio'

/** The key of the edit's value at `offset`. */
export const keyAt = (edit: Edit, offset: number): unknown => (offset ? (edit.key as number) + offset : edit.key)

/** Tells the observers of an edit that is about to happen, and gathers what they want called after it. */
function announce(edit: Edit): (() => void)[] | undefined {
  if (!(edit.node.interests & Interest.edits)) return
  const callbacks: (() => void)[] = []
  for (const [ancestor, routes] of routesTo(edit.node)) {
    for (const observer of ancestor.extras?.observers ?? []) {
      const callback = observer(edit, routes)
      if (callback) callbacks.push(callback)
    }
  }
  return callbacks
}

/** The node's `data`, to write to. If the app has frozen its object since, the node goes on with a copy. */
export function writableDataOf(node: StateNode): object {
  if (node.data !== node.known && !Object.isExtensible(node.data)) node.data = node.kind.copy(node.data)
  return node.data
}

/** Applies an edit to the node's data, and notifies nobody. */
export function applyToData(edit: Edit): void {
  const { node } = edit
  const { kind, known } = node
  kind.apply(known, edit)
  if (node.data !== known) kind.apply(writableDataOf(node), edit)
  if (!kind.admits(edit)) node.kind = kind.inspect(known)
}

/** Brings the links up to date with an edit. New ones come first, so that what only moves stays linked. */
export function relink(edit: Edit): void {
  const { node, removed, added } = edit
  if (!node.isLinked) return
  for (let i = 0; i < added.length; i++) {
    const child = childOf(added[i])
    if (!child) continue
    addLink(node, child, keyAt(edit, i))
    linkBelow(child, node.interests)
  }
  for (let i = 0; i < removed.length; i++) {
    const child = childOf(removed[i])
    if (!child) continue
    removeLink(node, child)
    unlinkIfUnreachable(child)
  }
}

/** Outdates and notifies the indexes that an edit of a list has changed. */
function notifyPositions({ node, key, removed, added }: Edit): void {
  const start = key as number
  const length = node.kind.size(node.known)
  const growth = added.length - removed.length
  const end = growth ? Math.max(length, length - growth) : start + added.length
  const hasMovedItems = growth !== 0 && start + added.length < length
  if (hasMovedItems || hasHoles(added)) outdate(node, ALL)
  else for (let i = start; i < end; i++) outdate(node, i < length ? i : 'length')
  if (growth) node.notify('length')
  if (end - start <= sizeOf(node.cells)) for (let i = start; i < end; i++) node.notify(i)
  else for (const { id } of membersOf(node.cells)) if (typeof id === 'number' && id >= start) node.notify(id)
}

/** Outdates and notifies the one key that any other edit has changed. */
function notifyKey({ node, key, removed, added }: Edit): void {
  // A new key's place in the order is not something that a patch can give.
  outdate(node, removed.length === added.length ? key : ALL)
  node.notify(key)
  const source = node.kind.hasPaths ? undefined : indexCopy(node, key)
  if (source) node.notify(source)
}

/** Notifies those who took the removed value from its key. A list method that moves or removes items does not. */
function notifyDisplaced({ node, key, removed, added }: Edit): void {
  const child = removed.length === 1 && childOf(removed[0])
  if (!child || (node.kind.isPosition(key) && added.length !== 1)) return
  extrasOf(child).displacedAt = tick()
  child.notify(PLACE)
}

/** Notifies the readers of which keys the node has. */
export function notifyReshaped(node: StateNode): void {
  node.reshapedAt = tick()
  node.notify(KEYS)
}

function conclude(node: StateNode, callbacks: (() => void)[] | undefined): void {
  node.editedAt = tick()
  node.notify(ITEMS)
  tickValtio()
  if (callbacks) for (const callback of callbacks) callback()
}

/** Carries out an edit whose values are state already. Must run inside a batch. */
export function perform(edit: Edit): void {
  const { node, key, removed, added } = edit
  if (isReference(key)) extrasOf(node).hasObjectKeys = true
  const callbacks = announce(edit)
  applyToData(edit)
  if (node.kind.isPosition(key)) notifyPositions(edit)
  else notifyKey(edit)
  // A hole in a list is a missing key too.
  if (removed.length !== added.length || 0 in removed !== 0 in added) notifyReshaped(node)
  notifyDisplaced(edit)
  relink(edit)
  conclude(node, callbacks)
}

/** Puts the keys of an object, `Map` or `Set` in this order. No change tells of it. Must run inside a batch. */
export function reorder(node: StateNode, keys: unknown[]): void {
  const { kind } = node
  for (const container of new Set([node.known, writableDataOf(node)])) {
    for (const key of keys) {
      const value = kind.get(container, key)
      if (value === ABSENT) continue
      kind.set(container, key, ABSENT)
      kind.set(container, key, value)
    }
  }
  outdate(node, ALL)
}

/** Notifies readers of a change to a node's class, or to the accessor or hidden property at `key`. It is no edit. */
export function redefine(node: StateNode, key?: unknown): void {
  node.kind = node.kind.inspect(node.known)
  node.isInstance = node.kind.isInstance(node.known)
  const version = tick()
  if (key !== undefined) (extrasOf(node).accessorVersions ??= new Map()).set(key, version)
  tickValtio()
  batch(() => {
    node.notify(key)
    renew(node)
  })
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
  if (!node || node.isContainer) return
  assertWritable()
  batch(() => {
    const callbacks = announce({ node, key: undefined, removed: [], added: [] })
    outdate(node, ALL)
    for (const { parent } of membersOf(node.links)) if (parent) renew(parent)
    if (node.interests) snapshotOfHeld(node)
    conclude(node, callbacks)
  })
}
