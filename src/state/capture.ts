import { deeper } from '../errors'
import { classify, isElement, isRef, kindNameOf } from '../kinds/classify'
import { isObject, type Kind } from '../kinds/kind'
import { objectKindOf } from '../kinds/object'
import type { Properties } from '../kinds/properties'
import { Computed } from '../signals/computed'
import { context, track } from '../signals/context'
import { Reader } from '../signals/reader'
import { isState, nodes, unwrapNodeless } from './forms'
import { addFinders } from './guards'
import { DERIVED, handouts, PLAIN } from './handouts'
import { ITEMS, type StateNode } from './node'
import { shownSnapshotOf } from './overlay'
import { isCurrent, snapshotCellOf } from './snapshot'

/** A result, with snapshots in place of state. The box is the same for as long as the contents are. */
export interface Captured<T = unknown> {
  value: T
  /** The last `touch` of anything in the value, which changes no identity. */
  touchedAt: number
}

/** The snapshot of `node` that the running code should see. That code then depends on all of it. */
export function readSnapshot(node: StateNode): object {
  const snapshot = shownSnapshotOf(node)
  if (context.tracker) track(snapshotCellOf(node), snapshot)
  return snapshot
}

/** A live object in `ref` is held in one place and state in another. Where it is state, a reader sees its original. */
function wasReadAsHeld(value: object): boolean {
  return !(context.tracker instanceof Reader) || context.tracker.seen.includes(value)
}

/** One pass over one result. */
class Capture {
  /** V8 discards its optimised code for a class that has no instance left. */
  static readonly specimen: Capture = /* @__PURE__ */ new Capture()

  touchedAt = 0
  /** The containers that it is inside. */
  private enclosing: Set<object> | undefined
  private isInElement = false

  /** `before` is what was in the same place last time. */
  take(given: unknown, before: unknown): unknown {
    if (typeof given === 'function') return handouts.get(given)?.forSnapshot?.() ?? given
    if (!isObject(given)) return given
    // One look, since it is slow on a proxy.
    const givenNode = nodes.get(given)
    const value = givenNode ? given : unwrapNodeless(given)
    const node = value === given ? givenNode : nodes.get(value)
    if (!node) return this.enclosing?.has(value) ? given : this.takeContainer(given, value, before)
    if (isState(node, value)) return this.takeState(node, value)
    if (node.isContainer) this.passOn(node, value)
    return given
  }

  private takeState(node: StateNode, value: object): object {
    // A store that is passed to a component stays a store.
    if (value === node.owner && this.isInElement) return value
    if (isRef(value) && value !== node.original && wasReadAsHeld(value)) return value
    if (node.isContainer) return readSnapshot(node)
    node.track(ITEMS)
    this.touchedAt = Math.max(this.touchedAt, node.editedAt)
    return shownSnapshotOf(node)
  }

  /** A snapshot that the app kept is data like any other, once state has moved on: a view must not show it as present. */
  private passOn(node: StateNode, snapshot: object): void {
    if (context.overlay || !context.tracker) return
    if (isCurrent(node, snapshot)) track(snapshotCellOf(node), snapshot)
    else handouts.set(snapshot, PLAIN)
  }

  private takeElement(element: Properties): object {
    const wasInElement = this.isInElement
    this.isInElement = true
    const props = this.take(element.props, undefined)
    this.isInElement = wasInElement
    return props === element.props ? element : Object.assign(objectKindOf(element).copy(element), { props })
  }

  private takeChildren(value: object, kind: Kind, before: object | undefined): object {
    const enclosing = (this.enclosing ??= new Set())
    const copy = kind.copy(value)
    deeper(enclosing.add(value).size)
    kind.mapChildren(copy, (child, key) => this.take(child, before && kind.get(before, key)), undefined)
    enclosing.delete(value)
    return copy
  }

  private takeContainer(given: object, value: object, before: unknown): unknown {
    const kind = classify(value)
    if (!kind.name) return isElement(value) ? this.takeElement(given as Properties) : given
    const isAlike = kindNameOf(before) === kind.name && Object.getPrototypeOf(before) === Object.getPrototypeOf(value)
    const last = isAlike ? (before as object) : undefined
    const copy = this.takeChildren(value, kind, last)
    // An instance of a class may differ in private fields, which cannot be compared or copied.
    const isComparable = last && !(kind.name === 'Object' && kind.isInstance(value))
    if (isComparable && kind.isUnchangedFrom(copy, last)) return last
    if (!kind.hasSameData(copy, value)) {
      handouts.set(copy, DERIVED)
      addFinders(copy, kind)
      return copy
    }
    if (!this.isInElement && !handouts.has(value)) handouts.set(value, PLAIN)
    return given
  }
}

/**
 * Turns any result into one that does not change: state inside it becomes snapshots, on which the caller then
 * depends. Parts equal to those of `previous` keep their identity.
 */
export function capture(result: unknown, previous?: Captured): Captured {
  const pass = new Capture()
  const value = pass.take(result, previous?.value)
  const isSame = previous && Object.is(value, previous.value) && pass.touchedAt === previous.touchedAt
  return isSame ? previous : { value, touchedAt: pass.touchedAt }
}

/** A cached capture of what `source` returns. */
export function cachedCapture(source: () => unknown): Computed<Captured> {
  let last: Captured | undefined
  return new Computed(() => (last = capture(source(), last)), 'selector')
}
