import { ambient } from './ambient'
import { ABSENT, type Container } from './containers'
import { interceptRead } from './intercept'
import { INTERCEPTS_READS } from './links'
import { listMethod } from './lists'
import { KEYS, type StateNode } from './node'
import { redefine, write } from './write'

/** The proxy handler of a live object or list. */
export class Traps implements ProxyHandler<Container> {
  constructor(readonly node: StateNode) {}

  /** Tracks `key`, and gives the object to read it from. */
  source(key: unknown): Container {
    const { node } = this
    if (ambient.hydrating && node.kept) return node.kept
    node.track(key)
    return node.raw
  }

  get(_: Container, key: PropertyKey): unknown {
    const { node } = this
    const source = this.source(key)
    const value = node.exotic && source === node.raw ? Reflect.get(source, key, node.live) : source[key]
    if (typeof value === 'function') return node.kind === 'Array' ? listMethod(value) : value
    return node.flags & INTERCEPTS_READS ? interceptRead(node, key, value) : value
  }

  has(_: Container, key: PropertyKey): boolean {
    return key in this.source(key)
  }

  ownKeys(): (string | symbol)[] {
    return Reflect.ownKeys(this.source(KEYS))
  }

  getOwnPropertyDescriptor(raw: Container, key: PropertyKey): PropertyDescriptor | undefined {
    const source = this.source(KEYS)
    return Reflect.getOwnPropertyDescriptor(key === 'length' ? raw : source, key)
  }

  set(_: Container, key: PropertyKey, value: unknown): boolean {
    write(this.node, key, value)
    return true
  }

  deleteProperty(_: Container, key: PropertyKey): boolean {
    write(this.node, key, ABSENT)
    return true
  }

  defineProperty(raw: Container, key: PropertyKey, descriptor: PropertyDescriptor): boolean {
    if ('value' in descriptor) return this.set(raw, key, descriptor.value)
    if (descriptor.get || descriptor.set) write(this.node, key, ABSENT)
    redefine(this.node)
    return Reflect.defineProperty(raw, key, descriptor)
  }

  setPrototypeOf(raw: Container, prototype: object | null): boolean {
    Object.setPrototypeOf(raw, prototype)
    redefine(this.node)
    return true
  }

  /** State stays writable: `Object.freeze` on it throws. */
  preventExtensions(): boolean {
    return false
  }
}
