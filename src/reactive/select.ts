import { deeper } from '../errors'
import type { Snapshot } from './types'
import { Computed } from './computed'
import { classify, copyOf, getIn, hasSameChildren, isObject, mapIn, type Container } from './containers'
import { isState, ITEMS, nodes, unwrap, WHOLE } from './node'
import { shownSnapshotOf } from './snapshot'

/** A result as a snapshot. The box is the same for as long as the contents are. */
export interface Selection<T> {
  value: T
  /** The last `touch` of anything in the value, which changes no identity. */
  touchedAt: number
}

/** The containers and functions that were made from state without being state: a getter's filtered list, say. */
export const derived = new WeakSet<object>()

/** The containers that a result has handed out as they are. They may be a getter's cached value, so state copies them. */
export const lent = new WeakSet<object>()

/** For a function that reads live state: how to get its counterpart that reads a snapshot. */
export const standIns = new WeakMap<object, () => unknown>()

/**
 * Turns any result into an immutable one: state inside it becomes snapshots, on which the caller then
 * depends. Parts equal to those of `previous` keep their identity.
 */
export function capture<T>(result: T, previous?: Selection<unknown>): Selection<Snapshot<T>> {
  let touchedAt = 0
  let enclosing: Set<unknown> | undefined
  const take = (given: Container, before: Container, depth: number, isProp?: boolean): Container => {
    if (!isObject(given)) return standIns.get(given)?.() ?? given
    const value = unwrap(given)
    const node = nodes.get(value)
    if (node) {
      // A store that is passed to a component stays a store.
      if (!isState(node, value) || (isProp && value === node.owner)) return given
      node.track(node.kind ? WHOLE : ITEMS)
      if (!node.kind) touchedAt = Math.max(touchedAt, node.editedAt)
      return shownSnapshotOf(node)
    }
    const kind = classify(value)
    if (!kind && value.$$typeof && value.props) {
      const props = take(value.props, undefined, deeper(depth), true)
      return props === value.props ? given : Object.assign(copyOf('Object', value, Boolean), { props })
    }
    if (!kind || (enclosing ??= new Set()).has(value)) return given
    const comparable = classify(before) === kind && Object.getPrototypeOf(before) === Object.getPrototypeOf(value)
    const copy = copyOf(kind, value, Boolean)
    enclosing.add(value)
    mapIn(kind, copy, (child, key) => take(child, comparable && getIn(kind, before, key), deeper(depth), isProp))
    enclosing.delete(value)
    // An instance of a class may differ in private fields, which cannot be compared or copied.
    const isPlain = kind !== 'Object' || [Object.prototype, null].includes(Object.getPrototypeOf(value))
    if (comparable && isPlain && hasSameChildren(kind, copy, before)) return before
    if (hasSameChildren(kind, copy, value)) return (isProp || lent.add(value), given)
    derived.add(copy)
    return copy
  }
  const value = take(result, previous?.value, 0)
  return previous && Object.is(value, previous.value) && touchedAt === previous.touchedAt
    ? (previous as Selection<Snapshot<T>>)
    : { value, touchedAt }
}

/** A cached snapshot of what `source` returns. */
export function select<T>(source: () => T, last?: Selection<unknown>): Computed<Selection<Snapshot<T>>> {
  return new Computed(() => (last = capture(source(), last)) as Selection<Snapshot<T>>, 'selector')
}
