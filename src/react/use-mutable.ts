import { fail } from '../errors'
import { instrument } from '../reactive/collections'
import { copyOf, isData, mapIn, type Container } from '../reactive/containers'
import { TARGET, toLive, type StateNode } from '../reactive/node'
import { kindOf } from '../reactive/path'
import type { Writable } from '../reactive/types'
import type { AnyStore } from '../types'
import { nodeFor, useScope } from './context'
import { useView } from './use-view'
import { Visit, Entry, type Views } from './view'

/** A view that reads live state and writes to it. Its identity still follows the snapshot. */
class MutableVisit extends Visit {
  /** A handler that writes and reads in turn must not pay for a snapshot each time. */
  override snapshotFor(node: StateNode): Container {
    return node.dirty && !this.views.hydrating && this.followed ? node.raw : super.snapshotFor(node)
  }

  /** What is read in place of the proxy's own target, which is empty. */
  source(target: Container): Container {
    const { node } = this
    return node ? (this.views.hydrating && node.kept) || node.raw : target
  }

  override get(target: Container, key: PropertyKey, view: Container): unknown {
    if (key !== TARGET) return super.get(this.source(target), key, view)
    if (this.node) return this.node.live
    // Put into state, a getter's list holds the live objects.
    const kind = kindOf(target)
    const copy = kind && copyOf(kind, target, isData)
    if (kind) mapIn(kind, copy, toLive)
    return copy ?? target
  }

  override has(target: Container, key: PropertyKey): boolean {
    return super.has(this.source(target), key)
  }

  override ownKeys(target: Container): (string | symbol)[] {
    return super.ownKeys(this.source(target))
  }

  override getOwnPropertyDescriptor(target: Container, key: PropertyKey): PropertyDescriptor | undefined {
    return super.getOwnPropertyDescriptor(this.source(target), key)
  }

  /** React freezes a `style` in development. It would never update, as the old one reads the same live values. */
  preventExtensions(): never {
    fail('frozen view')
  }

  override set(_: unknown, key: PropertyKey, value: unknown): boolean {
    return this.node ? Reflect.set(this.node.owner ?? this.node.live, key, value) : super.set()
  }

  override deleteProperty(_: unknown, key: PropertyKey): boolean {
    return this.node ? Reflect.deleteProperty(this.node.live, key) : super.set()
  }
}

function createMutableView(this: Views, node: StateNode | undefined, snapshot: Container): Entry {
  const visit = new MutableVisit(this, node)
  if (node && !node.kind) return new Entry(visit, snapshot)
  if (!node) return new Entry(visit, new Proxy(snapshot, visit))
  const standIn = Object.setPrototypeOf(node.kind === 'Array' ? [] : {}, Object.getPrototypeOf(node.raw))
  if (node.kind !== 'Date') return new Entry(visit, new Proxy(standIn, visit))
  // A real Date, whose methods go to the live one.
  const view = Object.defineProperty(instrument('Date', new Date(snapshot)), TARGET, { value: node.live })
  return new Entry(visit, view)
}

/**
 * A store or a part of one, to read in render and write in handlers.
 * A changed object gets a new identity, so `memo` and dependency lists stay right.
 *
 * @example
 * const state = useMutable(cart)
 * <button onClick={() => state.lines.pop()}>{state.lines.length}</button>
 */
export function useMutable<T extends object>(source: T): T extends AnyStore ? T : Writable<T> {
  return useView(nodeFor(source, useScope(), 'useMutable()'), createMutableView)
}
