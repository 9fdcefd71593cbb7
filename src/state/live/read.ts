import { isRef } from '../../kinds/classify'
import { ABSENT, isObject, isScalar } from '../../kinds/kind'
import { context, track } from '../../signals/context'
import { childIn } from '../children'
import { childOf, isKnownAs, isState, liveOf, nodes, originalOf } from '../forms'
import { extrasOf, ITEMS, type KEYS, type StateNode } from '../node'
import { Interest } from '../observers'
import { overlaidSnapshotOf } from '../overlay'
import { belongsToInstance } from '../parents'
import { describePathTo, interceptorsOf } from '../routes'
import { adoptStray } from '../submit'

const warned = new WeakSet<StateNode>()

/** Warns if the original was written at `key` too late for the store to notice. */
export function warnOfLateWrite(node: StateNode, key: unknown): void {
  if (node.isRecent || node.data === node.known) return
  const known = node.get(key)
  if (isKnownAs(known, node.kind.get(node.data, key)) || warned.has(node)) return
  const mayBeCache = (known === ABSENT || known == null || isObject(known)) && belongsToInstance(node)
  if (mayBeCache) return
  warned.add(node)
  console.warn(
    `[aitta] "${describePathTo(node, key)}" was written through the object that was assigned earlier, so getters, ` +
      'components and storage missed it. Read the object back from the store, and write to that.',
  )
}

/** The live form of `node`, as a read gives it. */
export function readNode(node: StateNode): object {
  if (node.kind.hidesReads) node.track(ITEMS)
  return liveOf(node)
}

function liveChild(node: StateNode, key: unknown, value: object): object {
  const child = nodes.get(value)
  if (child?.original === value) return readNode(child)
  if (child && isRef(value)) return value
  if (child && isState(child, value)) return readNode(child)
  const isKnown = node.get(key) === value
  return readNode(isKnown ? childIn(node, key, value)! : childOf(adoptStray(node, key, value))!)
}

/** The live form of `value`, which was found at `key` in the node's `data`. */
export function toLive(node: StateNode, key: unknown, value: unknown): unknown {
  if (process.env.NODE_ENV !== 'production') warnOfLateWrite(node, key)
  return isObject(value) ? liveChild(node, key, value) : value
}

/** What the cell for `key` would show, if the node were known to hold `value` there. */
const asCellValue = (node: StateNode, key: unknown, value: unknown): unknown =>
  isObject(value) ? originalOf(value) : node.valueToCompare(key, value)

/** Makes the running code depend on `key`, at which it found `value` in the node's `data`. */
export function trackKey(node: StateNode, key: unknown, value: unknown): void {
  const { tracker } = context
  if (!tracker) return
  if (node.isRecent && !isKnownAs(node.get(key), value)) extrasOf(node).wasReadAhead = true
  tracker.add(node.cell(key), isScalar(value) ? value : asCellValue(node, key, value))
}

/** Makes the running code depend on all the node's keys, or all its values. */
export function trackAll(node: StateNode, which: typeof KEYS | typeof ITEMS): void {
  const { kind, data, known } = node
  const isAhead = context.tracker && node.isRecent && data !== known && kind.size(data) !== kind.size(known)
  if (!isAhead) return node.track(which)
  extrasOf(node).wasReadAhead = true
  track(node.cell(which), ABSENT)
}

/** The snapshot to read in place of the node's data, if an overlay has one. */
export function readOverlay(node: StateNode): object | undefined {
  const snapshot = context.overlay && overlaidSnapshotOf(node)
  // Reads inside a snapshot are unseen, so the reader has to look again once the overlay is gone.
  if (snapshot) track(node.cell(ITEMS), ABSENT)
  return snapshot
}

let isIntercepting = false

function askInterceptors(node: StateNode, key: unknown, found: unknown): unknown {
  if (isIntercepting || typeof key === 'symbol') return found
  let value = found
  isIntercepting = true
  try {
    for (const [interceptor, path] of interceptorsOf(node))
      if (interceptor.read) value = interceptor.read(path, key, value)
    return value
  } finally {
    isIntercepting = false
  }
}

/** The value that interceptors give for a read. Their own reads are not intercepted. */
export function interceptRead(node: StateNode, key: unknown, found: unknown): unknown {
  return node.interests & Interest.reads ? askInterceptors(node, key, found) : found
}
