import { markToTrack } from 'proxy-compare'
import { classify } from '../kinds/classify'
import { isObject, isReference, type Kind } from '../kinds/kind'
import { liveOf, nodes } from './forms'
import { linkBelow } from './linking'
import { extrasOf, StateNode } from './node'
import { addLink } from './parents'

/** Makes the node for an original, or for an object that is held as it is. Its children are the caller's business. */
export function createNode(original: object, kind: Kind, isCopy: boolean): StateNode {
  const node = new StateNode(original, kind, isCopy)
  nodes.set(original, node, !node.isContainer)
  if (kind.hasProperties) return node
  if (node.isContainer) {
    if (kind.keys(original).some(isReference)) extrasOf(node).hasObjectKeys = true
    // A Map, Set or Date is its own live form, and must not be written unseen meanwhile.
    liveOf(node)
  } else {
    node.live = original
    // So that valtio's `useSnapshot` gives it as it is, too.
    markToTrack(original, false)
  }
  return node
}

/**
 * The child for `value`, which `parent` is known to hold at `key`. Data that a loader has handed over gets its nodes
 * only here, when something first reaches it: nobody else has it, so nothing can happen to it before that.
 */
export function childIn(parent: StateNode, key: unknown, value: unknown): StateNode | undefined {
  if (!isObject(value)) return
  const existing = nodes.get(value)
  if (existing) return existing.original === value ? existing : undefined
  const child = createNode(value, classify(value), true)
  if (parent.isLinked) {
    addLink(parent, child, key)
    linkBelow(child, parent.interests)
  }
  return child
}
