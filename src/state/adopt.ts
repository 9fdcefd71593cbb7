import { ref } from 'valtio/vanilla'
import { deeper } from '../errors'
import { classify, isRef } from '../kinds/classify'
import { heldKind } from '../kinds/held'
import { isObject, isSameList, type Kind } from '../kinds/kind'
import { mapKind } from '../kinds/map'
import { setKind } from '../kinds/set'
import { context } from '../signals/context'
import { createNode } from './children'
import { adviseOnClass } from './class-advice'
import { touch } from './edit'
import { childOf, isState, nodes, originalOf, unwrapNodeless } from './forms'
import { handouts } from './handouts'
import { isValtioProxy, listenToValtio } from './held'
import { indexCopy, sourceFor } from './members'
import type { StateNode } from './node'
import { isWithin } from './parents'
import { isCurrent } from './snapshot'

/** One operation that copies what it is given, such as a `$patch`. */
export interface Copying {
  /** The original made for each object so far, so that sharing and cycles survive. */
  copies: Map<object, object>
  /** Set for an initial state, which shares only live objects: it copies even an object that some store has adopted. */
  isInitial?: boolean
}

/** Starts an operation that copies. */
export const startCopying = (isInitial?: boolean): Copying => ({ copies: new Map(), isInitial })

function hold(value: object): object {
  createNode(value, heldKind, false)
  if (isValtioProxy(value)) listenToValtio(value, () => touch(value))
  return value
}

/** Keeps each key of a `Map` that is state in the one form by which it is looked up. */
function normalizeKeys(map: Map<unknown, unknown>): void {
  const keys = mapKind.keys(map)
  if (isSameList(keys, keys.map(originalOf))) return
  const entries = mapKind.copy(map) as Map<unknown, unknown>
  Map.prototype.clear.call(map)
  for (const [key, value] of entries) mapKind.set(map, originalOf(key), value)
}

/**
 * Turns the values of one write into state. An object that the app can write to becomes an original as it is.
 * A frozen one or a snapshot is copied, except for the unchanged parts of what it replaces, which keep their nodes.
 */
export class Adoption {
  /** V8 discards its optimised code for a class that has no instance left. */
  static readonly specimen: Adoption = /* @__PURE__ */ new Adoption([])

  /** The nodes whose originals the app can reach, and may go on writing to. */
  readonly exposed: StateNode[] = []
  /** Whether none of those was state before. */
  isAllNew = true
  /** The new nodes for the app's own objects. */
  private readonly adopted: StateNode[] = []
  private readonly copies: Map<object, object>
  private outgoing: Set<unknown> | undefined
  /** What is known to lie outside the replaced values. To find that out takes a look at every parent. */
  private staying: Set<StateNode> | undefined
  private depth = 0

  constructor(
    private readonly replaced: unknown[],
    private readonly copying?: Copying,
  ) {
    this.copies = copying?.copies ?? new Map()
  }

  /** The values as a node's `known` holds them. If it throws, none of them has become state. */
  run(values: unknown[]): unknown[] {
    try {
      return values.map(value => (context.isHandover && !nodes.get(value) ? value : this.enter(value)))
    } catch (error) {
      for (const node of this.exposed) node.isRecent = false
      for (const node of this.adopted) nodes.set(node.original, undefined)
      throw error
    }
  }

  private enter(given: unknown, parent?: StateNode): unknown {
    // Marked, so that a getter that passes the function on is not taken to have made it.
    if (typeof given === 'function') return ref(given)
    if (!isObject(given)) return given
    const givenNode = nodes.get(given)
    if (givenNode && isRef(given)) return given
    const value = givenNode || isRef(given) ? given : unwrapNodeless(given)
    const node = value === given ? givenNode : nodes.get(value)
    if (node && this.keeps(node, value)) {
      if (value === node.original || parent?.isRecent) this.expose(node, value, parent)
      return node.original
    }
    const copy = this.copies.get(value)
    if (copy) return copy
    const kind = isValtioProxy(value) ? heldKind : classify(value)
    if (kind === heldKind) return hold(value)
    const created = this.create(value, kind, !!node, parent)
    // A view of a getter's result unwraps to a new copy each time.
    if (value !== given) created.source ??= sourceFor(given)
    return created.original
  }

  /** Whether `value`, a form of `node`, enters as that very node. */
  private keeps(node: StateNode, value: object): boolean {
    if (value === node.original) return !this.copying?.isInitial || value === node.live
    if (isState(node, value)) return true
    if (this.staying?.has(node)) return false
    const outgoing = (this.outgoing ??= new Set(this.replaced))
    if (isWithin(node, above => outgoing.has(above.original))) return isCurrent(node, value)
    ;(this.staying ??= new Set()).add(node)
    return false
  }

  /** Lists a node that was state already, if the app now has its original at hand, and all that this leads to. */
  private expose(start: StateNode, value: object, parent?: StateNode): void {
    const staysProxy = value !== start.original && isState(start, value) && !parent?.isCopy
    if (staysProxy || (parent && start.isRecent)) return
    this.isAllNew = false
    const pending = [start]
    const visit = (child: object): object => {
      const node = childOf(child)
      if (node && !node.isRecent) {
        node.isRecent = true
        pending.push(node)
      }
      return child
    }
    start.isRecent = true
    for (const node of pending) {
      this.exposed.push(node)
      node.kind.mapChildren(node.data, visit, undefined)
    }
  }

  private create(value: object, kind: Kind, isSnapshot: boolean, parent?: StateNode): StateNode {
    const isImmutable = isSnapshot || !kind.isWritable(value)
    const isShared = isImmutable || handouts.has(value)
    const isCopy = isShared || !!(parent ? parent.isCopy : this.copying)
    const original = isCopy ? kind.detachedCopy(value) : value
    const node = createNode(original, isImmutable ? kind.inspect(original) : kind, isCopy)
    if (isShared) node.source = sourceFor(value)
    if (isCopy) this.copies.set(value, original)
    else this.adopted.push(node)
    node.isRecent = !isCopy || !!parent?.isRecent
    if (node.isRecent) this.exposed.push(node)
    if (process.env.NODE_ENV !== 'production' && node.isInstance) adviseOnClass(value)

    deeper(this.depth++)
    node.kind.mapChildren(node.known, this.enterChild, node)
    this.depth--
    if (kind === mapKind && node.extras?.hasObjectKeys) normalizeKeys(original as Map<unknown, unknown>)
    if (kind === setKind) for (const member of kind.keys(original)) indexCopy(node, member)
    return node
  }

  private readonly enterChild = (child: object, key: unknown, parent: StateNode): unknown => {
    const known = this.enter(child, parent)
    if (known === child || parent.data === parent.known) return known
    // A proxy that the app put in its own object stays there.
    const node = nodes.get(child)
    if (parent.isCopy || !node || !isState(node, child)) parent.kind.set(parent.data, key, known)
    return known
  }
}
