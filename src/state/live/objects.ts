import { fail } from '../../errors'
import { ABSENT, isScalar } from '../../kinds/kind'
import { isData, type Properties } from '../../kinds/properties'
import { untracked } from '../../signals/context'
import { redefine, writableDataOf } from '../edit'
import { KEYS, type StateNode } from '../node'
import { alignAt, defineOther, write, writeData } from '../write'
import { liveListMethod } from './lists'
import { interceptRead, readOverlay, toLive, trackAll, trackKey, warnOfLateWrite } from './read'

/** What `receiver[name]` gives, where `receiver` is the node's live form or leads to it. */
export function readProperty(node: StateNode, name: PropertyKey, receiver: unknown): unknown {
  const overlaid = readOverlay(node)
  if (overlaid) return (overlaid as Properties)[name]
  const key = node.kind.normalizeKey(name)
  const found = node.kind.get(node.data, key)
  trackKey(node, key, found)
  if (isScalar(found)) {
    if (process.env.NODE_ENV !== 'production') warnOfLateWrite(node, key)
    return interceptRead(node, key, found)
  }
  const data = toLive(node, key, found)
  const value = data === ABSENT ? Reflect.get(node.data, name, receiver) : data
  if (typeof value !== 'function') return interceptRead(node, key, value)
  return Array.isArray(node.data) ? liveListMethod(value) : value
}

/** The node's own property as its live form shows it, and in a form that its proxy may report. */
export function describeProperty(node: StateNode, name: PropertyKey): PropertyDescriptor | undefined {
  const overlaid = readOverlay(node)
  if (!overlaid) node.track(KEYS)
  const descriptor = Object.getOwnPropertyDescriptor(overlaid ?? node.data, name)
  if (!descriptor) return
  const onTarget = Object.getOwnPropertyDescriptor(node.known, name)
  if (onTarget?.configurable === false) return onTarget.writable ? { ...onTarget, value: descriptor.value } : onTarget
  descriptor.configurable = true
  if (overlaid || !isData(descriptor)) return descriptor
  const value = untracked(() => toLive(node, node.kind.normalizeKey(name), descriptor.value))
  return { ...descriptor, value, writable: true }
}

function getTrap(this: LiveHandler, _: object, name: PropertyKey, receiver: unknown): unknown {
  return readProperty(this.node, name, receiver)
}

/** The proxy handler of a live object or list. Its target is the node's `known`, which nobody else can freeze. */
export class LiveHandler implements ProxyHandler<object> {
  /** A field, since the engine looks for the trap anew at each read, and finds a field sooner than a method. */
  readonly get = getTrap

  constructor(readonly node: StateNode) {}

  has(_: object, name: PropertyKey): boolean {
    const { node } = this
    const overlaid = readOverlay(node)
    if (overlaid) return name in overlaid
    const key = node.kind.normalizeKey(name)
    trackKey(node, key, node.kind.get(node.data, key))
    return name in node.data
  }

  ownKeys(): (string | symbol)[] {
    const overlaid = readOverlay(this.node)
    if (!overlaid) trackAll(this.node, KEYS)
    return Reflect.ownKeys(overlaid ?? this.node.data)
  }

  getOwnPropertyDescriptor(_: object, name: PropertyKey): PropertyDescriptor | undefined {
    return describeProperty(this.node, name)
  }

  set(known: object, name: PropertyKey, value: unknown, receiver: unknown): boolean {
    // An object that inherits from state gets a property of its own. A proxy around state comes back to define one.
    if (receiver !== this.node.live) return Reflect.set(known, name, value, receiver)
    write(this.node, name, value)
    return true
  }

  deleteProperty(_: object, name: PropertyKey): boolean {
    write(this.node, name, ABSENT)
    return true
  }

  defineProperty(_: object, name: PropertyKey, descriptor: PropertyDescriptor): boolean {
    const { node } = this
    const key = node.kind.normalizeKey(name)
    alignAt(node, key)
    const isDataNow = node.get(key) !== ABSENT
    const isAccessor = 'get' in descriptor || 'set' in descriptor
    if (isAccessor || !(descriptor.enumerable ?? isDataNow)) {
      const existing = isAccessor ? undefined : describeProperty(node, name)
      if (isDataNow) writeData(node, key, ABSENT)
      defineOther(node, name, {
        ...(isDataNow && { configurable: true, enumerable: true }),
        ...existing,
        ...descriptor,
      })
    } else if ('value' in descriptor) {
      if (!isDataNow && Object.hasOwn(node.data, name)) defineOther(node, name)
      writeData(node, key, descriptor.value)
    }
    return true
  }

  setPrototypeOf(known: object, prototype: object | null): boolean {
    Object.setPrototypeOf(writableDataOf(this.node), prototype)
    Object.setPrototypeOf(known, prototype)
    redefine(this.node)
    return true
  }

  preventExtensions(): never {
    fail('frozen state', 'Use toPlain() for a copy.')
  }
}
